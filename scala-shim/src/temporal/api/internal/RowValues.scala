package sparkdtc.internal.temporal

import java.math.{BigDecimal => JBigDecimal, BigInteger}
import java.sql.{Date, Timestamp}
import java.time.{Duration, Instant, LocalDate, LocalDateTime, Period, ZoneOffset}

import org.apache.spark.sql.Row
import org.apache.spark.sql.catalyst.expressions.GenericRowWithSchema
import org.apache.spark.sql.internal.SQLConf
import org.apache.spark.sql.types._

import sparkdtc.temporal.{BatchGen, Generator}

/** Values of Spark's types. They shrink to small ordinary ones, so a null or an edge that is left
  * in a counterexample matters.
  */
private[sparkdtc] object RowValues {
  private val MostElements = 3
  private val Texts =
    Seq("", " ", "A", " a ", "null", "0", "\u00e9", "e\u0301", "\ud83d\ude00", "a,\"b\"\n", "%_\\")
  private val Days = Seq("1969-12-31", "2000-02-29", "2024-12-31", "1582-10-15", "9999-12-30")
  private val Moments = Seq(
    "1969-12-31T23:59:59.999999Z",
    "2024-02-29T23:59:59.999999Z",
    "2038-01-19T03:14:08Z",
    "1900-01-01T00:00:00Z",
    "9999-12-30T00:00:00Z"
  )

  def rows(schema: StructType, columns: Map[String, Generator[Any]]): Generator[Row] = {
    for (name <- columns.keys)
      Wrong.unless(
        schema.fieldNames.contains(name),
        s"The schema has no column $name. It has ${schema.fieldNames.mkString(", ")}."
      )
    val fields = schema.map { field =>
      columns.getOrElse(field.name, of(field.dataType, field.nullable, field.name))
    }
    new Generator({ choices =>
      new GenericRowWithSchema(fields.map(one => choices.group(one.draw(choices))).toArray, schema)
    })
  }

  private def of(dataType: DataType, isNullable: Boolean, column: String): Generator[Any] = {
    val present = values(dataType, column)
    if (isNullable) Generator.weighted(Seq(6.0 -> present, 1.0 -> Generator.const(null)))
    else present
  }

  private def values(dataType: DataType, column: String): Generator[Any] = dataType match {
    case NullType             => Generator.const(null)
    case BooleanType          => among(Seq(false, true))
    case ByteType             => whole(Byte.MaxValue.toLong).map(_.toByte)
    case ShortType            => whole(Short.MaxValue.toLong).map(_.toShort)
    case IntegerType          => whole(Int.MaxValue.toLong).map(_.toInt)
    case LongType             => whole(Long.MaxValue)
    case FloatType            => real(Float.MaxValue, Float.MinPositiveValue).map(_.toFloat)
    case DoubleType           => real(Double.MaxValue, Double.MinPositiveValue)
    case decimal: DecimalType => decimals(decimal)
    case char: CharType       => letters(char.length, char.length)
    case varchar: VarcharType => letters(0, varchar.length.min(8))
    case _: StringType        => mixed(letters(1, 1), among(Texts), letters(0, 12))
    case BinaryType           => list(upTo(255).map(_.toByte), 0, MostElements).map(_.toArray[Byte])
    case DateType =>
      val edges = among(Days.map(LocalDate.parse(_)))
      mixed(upTo(3).map(LocalDate.ofEpochDay), edges, signed(25000).map(LocalDate.ofEpochDay))
        .map(day => if (usesJavaTime) day else Date.valueOf(day))
    case TimestampType    => moments.map(at => if (usesJavaTime) at else Timestamp.from(at))
    case TimestampNTZType => moments.map(LocalDateTime.ofInstant(_, ZoneOffset.UTC))
    case interval: DayTimeIntervalType =>
      val unit = Seq(86400L, 3600L, 60L, 1L)(interval.endField.toInt)
      signed(1000).map(count => Duration.ofSeconds(count * unit))
    case interval: YearMonthIntervalType =>
      val unit = if (interval.endField == YearMonthIntervalType.YEAR) 12 else 1
      signed(100).map(count => Period.ofMonths(count.toInt * unit).normalized)
    case ArrayType(element, hasNulls) => list(of(element, hasNulls, column), 0, MostElements)
    case MapType(key, value, hasNulls) =>
      val entries = Generator.zip(values(key, column), of(value, hasNulls, column))
      // NaNs and byte arrays are equal as Spark's keys, and not as Scala's.
      list(entries, 0, MostElements).map { all =>
        all.groupBy(entry => Table.show(entry._1)).values.map(_.head).toMap
      }
    case struct: StructType => rows(struct, Map.empty)
    case other =>
      throw new IllegalArgumentException(
        s"No values are known for the ${other.simpleString} in $column. Give that column a generator."
      )
  }

  private def usesJavaTime: Boolean = SQLConf.get.datetimeJava8ApiEnabled

  /** Small values repeat, which groups and joins need. */
  private def mixed[A](small: Generator[A], edges: Generator[A], any: Generator[A]): Generator[A] =
    Generator.weighted(Seq(2.0 -> small, 1.0 -> edges, 1.0 -> any))

  private def upTo(most: Long): Generator[Long] = new Generator(_.upTo(most))

  private def among[A](all: Seq[A]): Generator[A] = upTo(all.size - 1L).map(at => all(at.toInt))

  private def list[A](element: Generator[A], fewest: Int, most: Int): Generator[Seq[A]] =
    BatchGen.between(fewest, most, element)

  private def signed(most: Long): Generator[Long] =
    Generator.zip(upTo(most), among(Seq(1, -1))).map { case (size, sign) => size * sign }

  private def whole(most: Long): Generator[Long] =
    mixed(signed(3), among(Seq(most, -most - 1)), signed(most))

  private def real(largest: Double, tiniest: Double): Generator[Double] = {
    val odd = Seq(Double.NaN, Double.PositiveInfinity, Double.NegativeInfinity, -0.0)
    val edges = among(odd ++ Seq(largest, -largest, tiniest))
    mixed(signed(3).map(_.toDouble), edges, signed(1000000000).map(_ / 1000.0))
  }

  private def decimals(decimal: DecimalType): Generator[JBigDecimal] = {
    val most = BigInteger.TEN.pow(decimal.precision).subtract(BigInteger.ONE)
    val any = signed(most.min(BigInteger.valueOf(Long.MaxValue)).longValue)
    mixed(
      signed(3).map(BigInteger.valueOf),
      among(Seq(most, most.negate)),
      any.map(BigInteger.valueOf)
    )
      .map(new JBigDecimal(_, decimal.scale))
  }

  private def letters(fewest: Int, most: Int): Generator[String] =
    list(among("abc".toVector), fewest, most).map(_.mkString)

  private def moments: Generator[Instant] = mixed(
    upTo(3).map(Instant.ofEpochSecond(_)),
    among(Moments.map(Instant.parse(_))),
    upTo(4000000000000000L).map(micros => Instant.ofEpochSecond(0, micros * 1000))
  )
}
