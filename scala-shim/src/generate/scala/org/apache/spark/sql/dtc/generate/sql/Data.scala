package org.apache.spark.sql.dtc.generate.sql

import java.time.{Instant, LocalDate}
import java.util.Base64

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.util.{ArrayBasedMapData, ArrayData, DateTimeUtils}
import org.apache.spark.sql.catalyst.util.{GenericArrayData, MapData}
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String
import org.json4s._

/** Between Catalyst's types and values, and the `Type`, `Datum` and `Expr` of the protocol. */
private[sql] object Data {
  def typeOf(dataType: DataType): JValue = typeOf(dataType, isNullable = false)

  def typeOf(dataType: DataType, isNullable: Boolean): JValue = {
    def kind(name: String, fields: (String, JValue)*): JValue =
      JObject(("type" -> JString(name)) :: fields.toList)
    def sized(name: String) = kind(name, "bits" -> Ir.int(dataType.defaultSize * 8))
    dataType match {
      case NullType               => kind("fixed", "datum" -> JNull)
      case _ if isNullable        => kind("nullable", "item" -> typeOf(dataType))
      case _: StringType          => kind("text")
      case BooleanType            => kind("bool")
      case _: IntegralType        => sized("int")
      case FloatType | DoubleType => sized("real")
      case decimal: DecimalType =>
        kind("real", "precision" -> Ir.int(decimal.precision), "scale" -> Ir.int(decimal.scale))
      case DateType                         => kind("date")
      case TimestampType | TimestampNTZType => kind("timestamp")
      case StructType(fields) =>
        val described = fields.toSeq.map { field =>
          JObject("name" -> JString(field.name), "type" -> typeOf(field.dataType, field.nullable))
        }
        kind("record", "name" -> JString("Row"), "fields" -> Expr.array(described))
      case ArrayType(item, hasNulls) =>
        kind("list", "name" -> JString("array"), "item" -> typeOf(item, hasNulls))
      case MapType(key, value, hasNulls) =>
        val parts = Seq("key" -> typeOf(key), "value" -> typeOf(value, hasNulls))
        kind("map", ("name" -> JString("map")) +: parts: _*)
      case _ => kind("fixed", "datum" -> sample(dataType))
    }
  }

  /** Some datum of the type, and null for a type that has none. */
  def sample(dataType: DataType): JValue = dataType match {
    case _: StringType                        => JString("1")
    case BooleanType                          => JBool(true)
    case _: DecimalType                       => Ir.int(0)
    case _: NumericType | _: AnsiIntervalType => Ir.int(1)
    case DateType                             => JString("2020-01-01")
    case TimestampType | TimestampNTZType     => JString("2020-01-01T00:00:00Z")
    case BinaryType                           => JString("")
    case StructType(fields)        => Expr.array(fields.toSeq.map(field => sample(field.dataType)))
    case _: ArrayType | _: MapType => JArray(Nil)
    case _                         => JNull
  }

  /** Throws for a datum that does not fit the type. */
  def value(datum: JValue, dataType: DataType): Any = (datum, dataType) match {
    case (JNull, _)                     => null
    case (JString(text), _: StringType) => UTF8String.fromString(text)
    case (JBool(flag), BooleanType)     => flag
    case (JString(text), BinaryType)    => Base64.getDecoder.decode(text)
    case (JString(text), DateType)      => LocalDate.parse(text).toEpochDay.toInt
    case (JString(text), TimestampType | TimestampNTZType) =>
      DateTimeUtils.instantToMicros(Instant.parse(if (text.endsWith("Z")) text else text + "Z"))
    case (JArray(items), StructType(fields)) =>
      InternalRow.fromSeq(items.zip(fields).map { case (item, to) => value(item, to.dataType) })
    case (JArray(items), ArrayType(item, _)) =>
      new GenericArrayData(items.map(value(_, item)).toArray[Any])
    case (JArray(pairs), MapType(keyType, valueType, _)) =>
      val entries = pairs.collect { case JArray(List(key, item)) =>
        value(key, keyType) -> value(item, valueType)
      }.toMap
      ArrayBasedMapData(entries)
    case _ => number(datum.values.toString, dataType)
  }

  private def number(digits: String, dataType: DataType): Any = dataType match {
    case ByteType                               => BigDecimal(digits).toByte
    case ShortType                              => BigDecimal(digits).toShort
    case IntegerType | _: YearMonthIntervalType => BigDecimal(digits).toInt
    case LongType | _: DayTimeIntervalType      => BigDecimal(digits).toLong
    case FloatType                              => digits.toFloat
    case DoubleType                             => digits.toDouble
    case to: DecimalType =>
      val decimal = Decimal(new java.math.BigDecimal(digits))
      if (decimal.changePrecision(to.precision, to.scale)) decimal else null
    case _ => throw new IllegalArgumentException(s"$digits is no ${dataType.simpleString}")
  }

  def datum(value: Any, dataType: DataType): JValue = (value, dataType) match {
    case (text: UTF8String, _) => JString(text.toString)
    case (flag: Boolean, _)    => JBool(flag)
    case (days: Int, DateType) => JString(LocalDate.ofEpochDay(days.toLong).toString)
    case (micros: Long, TimestampType | TimestampNTZType) =>
      JString(DateTimeUtils.microsToInstant(micros).toString)
    case (bytes: Array[Byte], _) => JString(Base64.getEncoder.encodeToString(bytes))
    case (real: Number, FloatType | DoubleType) =>
      val wide = real.toString.toDouble
      if (wide.isNaN || wide.isInfinite) JString(wide.toString) else JDouble(wide)
    case (whole: Number, _) =>
      val big = BigInt(whole.longValue)
      if (big.bitLength <= 53) JInt(big) else JString(big.toString)
    case (decimal: Decimal, _) =>
      val exact = decimal.toJavaBigDecimal
      if (exact.precision <= 15) JDouble(exact.doubleValue) else JString(exact.toPlainString)
    case (row: InternalRow, struct: StructType) => Expr.array(fields(row, struct)(datum))
    case (array: ArrayData, ArrayType(item, _)) => Expr.array(items(array, item)(datum))
    case (map: MapData, to: MapType) =>
      Expr.array(entries(map, to)(datum).map { case (key, item) => Expr.array(Seq(key, item)) })
    case _ => JNull
  }

  def expr(value: Any, dataType: DataType): JValue = (value, dataType) match {
    case (null, _)                   => Expr.Null
    case (text: UTF8String, _)       => Expr.literal("text", text.toString)
    case (flag: Boolean, _)          => Expr.bool(flag)
    case (decimal: Decimal, _)       => Expr.literal("real", decimal.toJavaBigDecimal.toPlainString)
    case (real, _: FractionalType)   => Expr.literal("real", real.toString.replace('E', 'e'))
    case (whole: Number, _)          => Expr.literal("int", whole.toString)
    case (map: MapData, to: MapType) => Expr.table("map", entries(map, to)(expr))
    case (all: ArrayData, to: ArrayType) => Ir.list(items(all, to.elementType)(expr))
    case (row: InternalRow, struct: StructType) =>
      Ir.record(struct.fieldNames.toSeq.zip(fields(row, struct)(expr)))
    case _ => Expr.unknown(s"values of the type ${dataType.simpleString}")
  }

  private type Convert = (Any, DataType) => JValue

  private def fields(row: InternalRow, struct: StructType)(convert: Convert): Seq[JValue] =
    struct.indices.map { at =>
      val dataType = struct(at).dataType
      convert(if (row.isNullAt(at)) null else row.get(at, dataType), dataType)
    }

  private def items(array: ArrayData, item: DataType)(convert: Convert): Seq[JValue] =
    (0 until array.numElements()).map { at =>
      convert(if (array.isNullAt(at)) null else array.get(at, item), item)
    }

  private def entries(map: MapData, to: MapType)(convert: Convert): Seq[(JValue, JValue)] =
    items(map.keyArray(), to.keyType)(convert).zip(items(map.valueArray(), to.valueType)(convert))
}
