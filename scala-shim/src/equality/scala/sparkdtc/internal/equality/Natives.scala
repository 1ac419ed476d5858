package sparkdtc.internal.equality

import java.time.{Duration, Instant, LocalDate, LocalDateTime, LocalTime, Period, ZoneOffset}

import org.apache.spark.sql.Row
import org.apache.spark.sql.catalyst.expressions.GenericRowWithSchema
import org.apache.spark.sql.types.{Decimal => _, _}

import sparkdtc.internal.equality.Value._

/** Values as a `Row` would give them, for custom comparisons and diffs. No verdict rests on this. */
private object Natives {

  def row(struct: Struct, shape: Option[Shape], side: Side): Row = {
    val members = struct.values.indices.map(index => shape.map(_.members(index).shape))
    val fields = struct.names.zip(members).map { case (name, member) =>
      StructField(name, member.fold[DataType](NullType)(_.kept))
    }
    val values = struct.values.zip(members).map { case (value, member) => of(value, member, side) }
    new GenericRowWithSchema(values.toArray[Any], StructType(fields))
  }

  def of(value: Value, shape: Option[Shape], side: Side): Any = {
    def part(index: Int)(inner: Value) = of(inner, shape.map(_.members(index).shape), side)
    val declared = shape.map(_.typeOf(side))
    value match {
      case Null           => null
      case NaN            => if (declared.contains(FloatType)) Float.NaN: Any else Double.NaN
      case Bool(truth)    => truth
      case Whole(number)  => whole(number, declared)
      case Decimal(exact) => exact
      case Floating(number, isSingle) => if (isSingle) number.toFloat: Any else number
      case Text(text)                 => text
      case Binary(bytes)              => bytes
      case moment: Time               => time(moment)
      case Items(values)              => values.map(part(0))
      case Entries(pairs)             => pairs.map { case (k, v) => (part(0)(k), part(1)(v)) }.toMap
      case struct: Struct             => row(struct, shape, side)
      case Tagged(_, inner)           => of(inner, None, side)
    }
  }

  private def whole(number: BigInt, declared: Option[DataType]): Any = declared match {
    case Some(IntegerType) if number.isValidInt => number.toInt
    case Some(ShortType) if number.isValidShort => number.toShort
    case Some(ByteType) if number.isValidByte   => number.toByte
    case _ if number.isValidLong                => number.toLong
    case _                                      => number
  }

  private def time(value: Time): Any = {
    val (seconds, nanos) = ((value.amount / 1000000000).toLong, (value.amount % 1000000000).toLong)
    value.kind match {
      case Time.Date    => LocalDate.ofEpochDay(value.amount.toLong)
      case Time.Instant => Instant.ofEpochSecond(seconds, nanos)
      case Time.WallClock =>
        LocalDateTime.ofInstant(Instant.ofEpochSecond(seconds, nanos), ZoneOffset.UTC)
      case Time.OfDay => LocalTime.ofNanoOfDay(value.amount.toLong)
      case Time.Span  => Duration.ofSeconds(seconds, nanos)
      case _          => Period.ofMonths(value.amount.toInt).normalized
    }
  }
}
