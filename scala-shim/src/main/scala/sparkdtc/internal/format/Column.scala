package sparkdtc.internal.format

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters
import org.apache.spark.sql.catalyst.util.{ArrayBasedMapData, ArrayData, GenericArrayData, MapData}
import org.apache.spark.sql.dtc.compat.SparkLine
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.CalendarInterval

/** The few kinds of value that an Avro or Parquet file holds. Any of them can be null. */
private[format] sealed trait Stored

private[format] object Stored {
  case object Void extends Stored
  case object Bool extends Stored
  case object Float32 extends Stored
  case object Float64 extends Stored
  case object Text extends Stored
  case object Bytes extends Stored
  final case class Int32(isDate: Boolean) extends Stored
  final case class Int64(of: DataType) extends Stored
  final case class Scaled(precision: Int, scale: Int) extends Stored
  final case class Repeated(element: Column) extends Stored

  /** In a file its fields are `c0`, `c1` and so on, so that any name and any duplicate is safe. */
  final case class Record(fields: Vector[Column]) extends Stored {
    val names: Vector[String] = Vector.tabulate(fields.size)(position => s"c$position")
  }
}

/** How a value of one Spark type becomes a `Stored` one and comes back.
  *
  * @param get
  *   takes the value, which is not null, out of a row or an array
  * @param restore
  *   turns what was stored into Spark's internal value
  */
private[format] final class Column(
    val stored: Stored,
    val get: (SpecializedGetters, Int) => Any,
    val restore: Any => Any = identity
)

private[format] object Column {
  import Stored._

  /** Throws `Unstorable` for a type that is not known to survive. */
  def record(schema: StructType): Record = record(schema.map(_.dataType): _*)

  private def record(types: DataType*): Record = Record(types.map(of).toVector)

  private def of(dataType: DataType): Column = dataType match {
    case NullType    => new Column(Void, (_, _) => throw new Unstorable("a value in a void column"))
    case BooleanType => new Column(Bool, _.getBoolean(_))
    case ByteType    => new Column(Int32(false), _.getByte(_).toInt, _.asInstanceOf[Int].toByte)
    case ShortType   => new Column(Int32(false), _.getShort(_).toInt, _.asInstanceOf[Int].toShort)
    case FloatType   => new Column(Float32, _.getFloat(_))
    case DoubleType  => new Column(Float64, _.getDouble(_))
    case BinaryType  => new Column(Bytes, _.getBinary(_))

    case IntegerType | DateType | _: YearMonthIntervalType =>
      new Column(Int32(dataType == DateType), _.getInt(_))
    case LongType | TimestampType | TimestampNTZType | _: DayTimeIntervalType =>
      new Column(Int64(dataType), _.getLong(_))
    case _: StringType => new Column(Text, _.getUTF8String(_))

    case decimal: DecimalType if decimal.scale >= 0 =>
      val (precision, scale) = (decimal.precision, decimal.scale)
      new Column(Scaled(precision, scale), _.getDecimal(_, precision, scale))

    case struct: StructType          => new Column(record(struct), _.getStruct(_, struct.length))
    case array: ArrayType            => new Column(Repeated(of(array.elementType)), _.getArray(_))
    case map: MapType                => entries(map)
    case defined: UserDefinedType[_] => of(defined.sqlType)
    case _ if SparkLine.Variant.isType(dataType) => variant
    case CalendarIntervalType                    => interval
    case other => throw new Unstorable(s"a column of type ${other.simpleString}")
  }

  /** A list of pairs, as the formats' own maps keep neither every key type nor the order. */
  private def entries(map: MapType): Column = {
    val pair = record(map.keyType, map.valueType)
    val (key, value) =
      (InternalRow.getAccessor(map.keyType), InternalRow.getAccessor(map.valueType))
    def pairs(data: MapData): ArrayData = {
      val (keys, values) = (data.keyArray(), data.valueArray())
      new GenericArrayData(Array.tabulate[Any](data.numElements()) { index =>
        InternalRow(key(keys, index), value(values, index))
      })
    }
    def side(pairs: Array[Any], ordinal: Int, dataType: DataType): ArrayData =
      new GenericArrayData(pairs.map(_.asInstanceOf[InternalRow].get(ordinal, dataType): Any))
    new Column(
      Repeated(new Column(pair, _.getStruct(_, 2))),
      (row, ordinal) => pairs(row.getMap(ordinal)),
      stored => {
        val pairs = stored.asInstanceOf[ArrayData].array
        new ArrayBasedMapData(side(pairs, 0, map.keyType), side(pairs, 1, map.valueType))
      }
    )
  }

  private def variant: Column = composite(BinaryType, BinaryType) { (row, ordinal) =>
    val (value, metadata) = SparkLine.Variant.unapply(SparkLine.Variant.at(row, ordinal)).get
    InternalRow(value, metadata)
  }(row => SparkLine.Variant(row.getBinary(0), row.getBinary(1)))

  private def interval: Column = composite(IntegerType, IntegerType, LongType) { (row, ordinal) =>
    val value = row.getInterval(ordinal)
    InternalRow(value.months, value.days, value.microseconds)
  }(row => new CalendarInterval(row.getInt(0), row.getInt(1), row.getLong(2)))

  private def composite(types: DataType*)(split: (SpecializedGetters, Int) => InternalRow)(
      join: InternalRow => Any
  ): Column = new Column(record(types: _*), split, stored => join(stored.asInstanceOf[InternalRow]))
}
