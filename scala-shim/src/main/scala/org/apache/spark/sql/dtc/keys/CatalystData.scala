package org.apache.spark.sql.dtc.keys

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.util.{ArrayData, MapData}
import org.apache.spark.sql.dtc.compat.SparkLine
import org.apache.spark.sql.types._
import org.apache.spark.unsafe.types.UTF8String

import sparkdtc.internal.key.Hasher

/** Feeds values in Spark's internal form to a hasher: exactly, and alike for every row class. */
final class CatalystData(other: Any => String) {
  def feed(hasher: Hasher, value: Any, dataType: DataType): Hasher = {
    hasher.number(if (value == null) 0L else 1L)
    (value, dataType) match {
      case (null, _)                    => hasher
      case (_, udt: UserDefinedType[_]) => feed(hasher, value, udt.sqlType)
      case (_, _: ObjectType)           => hasher.text(other(value))
      case (row: InternalRow, StructType(fields)) =>
        fields.indices.foreach { index =>
          val fieldType = fields(index).dataType
          feed(hasher, if (row.isNullAt(index)) null else row.get(index, fieldType), fieldType)
        }
        hasher
      case (array: ArrayData, ArrayType(element, _)) => elements(hasher, array, element)
      case (map: MapData, MapType(key, element, _)) =>
        elements(elements(hasher, map.keyArray(), key), map.valueArray(), element)
      case (text: UTF8String, _)                   => hasher.bytes(text.getBytes)
      case (bytes: Array[Byte], _)                 => hasher.bytes(bytes)
      case (SparkLine.Variant(bytes, metadata), _) => hasher.bytes(bytes).bytes(metadata)
      case (number: Double, _)  => hasher.number(java.lang.Double.doubleToLongBits(number))
      case (number: Float, _)   => hasher.number(java.lang.Float.floatToIntBits(number).toLong)
      case (number: Decimal, _) => hasher.text(number.toJavaBigDecimal.toString)
      case (_: Long | _: Int | _: Short | _: Byte, _) =>
        hasher.number(value.asInstanceOf[Number].longValue)
      case (flag: Boolean, _) => hasher.number(if (flag) 1L else 0L)
      case _                  => hasher.text(other(value))
    }
  }

  private def elements(hasher: Hasher, array: ArrayData, element: DataType): Hasher = {
    hasher.number(array.numElements().toLong)
    (0 until array.numElements()).foreach { index =>
      feed(hasher, if (array.isNullAt(index)) null else array.get(index, element), element)
    }
    hasher
  }
}
