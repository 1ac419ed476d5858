package sparkdtc.internal.format

import java.math.{BigDecimal, BigInteger}

import scala.collection.mutable

import org.apache.parquet.io.api._
import org.apache.parquet.schema.{GroupType, LogicalTypeAnnotation => Logical, MessageType}
import org.apache.parquet.schema.{Type, Types}
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeUnit.MICROS
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName._
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{GenericInternalRow, SpecializedGetters}
import org.apache.spark.sql.catalyst.util.{ArrayData, GenericArrayData}
import org.apache.spark.sql.types.{Decimal, TimestampNTZType, TimestampType}
import org.apache.spark.unsafe.types.UTF8String

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.format.Stored._

/** Maps stored values to Parquet's types and events, and back. */
private[format] object ParquetValues {
  private val IntDigits = 9
  private val LongDigits = 18
  private val WideDecimalBytes = 16

  def schemaOf(columns: Record): MessageType = new MessageType("row", fieldTypes(columns).asJava)

  def writeFields(record: Record, row: InternalRow, out: RecordConsumer): Unit =
    record.fields.indices.foreach { ordinal =>
      writeField(record.names(ordinal), ordinal, record.fields(ordinal), row, ordinal, out)
    }

  def materializer(columns: Record): RecordMaterializer[InternalRow] =
    new RecordMaterializer[InternalRow] {
      private var row: InternalRow = _
      val getRootConverter: GroupConverter = new RecordConverter(columns, row = _)
      def getCurrentRecord: InternalRow = row
    }

  private def fieldTypes(record: Record): Seq[Type] =
    if (record.fields.isEmpty) throw new Unstorable("a row or struct that has no fields")
    else record.fields.zip(record.names).map { case (field, name) => typeOf(field.stored, name) }

  private def typeOf(stored: Stored, name: String): Type = stored match {
    case Void | Int32(false) => Types.optional(INT32).named(name)
    case Int32(true)         => Types.optional(INT32).as(Logical.dateType()).named(name)
    case Bool                => Types.optional(BOOLEAN).named(name)
    case Float32             => Types.optional(FLOAT).named(name)
    case Float64             => Types.optional(DOUBLE).named(name)
    case Text                => Types.optional(BINARY).as(Logical.stringType()).named(name)
    case Bytes               => Types.optional(BINARY).named(name)

    case Int64(time @ (TimestampType | TimestampNTZType)) =>
      Types.optional(INT64).as(Logical.timestampType(time == TimestampType, MICROS)).named(name)
    case Int64(_) => Types.optional(INT64).named(name)
    case Scaled(precision, scale) =>
      val physical =
        if (precision <= IntDigits) Types.optional(INT32)
        else if (precision <= LongDigits) Types.optional(INT64)
        else Types.optional(FIXED_LEN_BYTE_ARRAY).length(WideDecimalBytes)
      physical.as(Logical.decimalType(scale, precision)).named(name)

    case Repeated(element) =>
      Types.optionalList().element(typeOf(element.stored, "element")).named(name)
    case record: Record => new GroupType(Type.Repetition.OPTIONAL, name, fieldTypes(record).asJava)
  }

  private def writeField(
      name: String,
      index: Int,
      column: Column,
      from: SpecializedGetters,
      ordinal: Int,
      out: RecordConsumer
  ): Unit = if (!from.isNullAt(ordinal)) {
    out.startField(name, index)
    write(column.stored, column.get(from, ordinal), out)
    out.endField(name, index)
  }

  // Bytes count as reused: the row's owner may overwrite them while a dictionary holds them.
  private def write(stored: Stored, value: Any, out: RecordConsumer): Unit = stored match {
    case _: Int32 => out.addInteger(value.asInstanceOf[Int])
    case _: Int64 => out.addLong(value.asInstanceOf[Long])
    case Text => out.addBinary(Binary.fromReusedByteArray(value.asInstanceOf[UTF8String].getBytes))
    case Float64 => out.addDouble(value.asInstanceOf[Double])
    case Float32 => out.addFloat(value.asInstanceOf[Float])
    case Bool    => out.addBoolean(value.asInstanceOf[Boolean])
    case Bytes   => out.addBinary(Binary.fromReusedByteArray(value.asInstanceOf[Array[Byte]]))
    case Void    => ()

    case Scaled(precision, scale) =>
      val digits = value.asInstanceOf[Decimal].toJavaBigDecimal.setScale(scale).unscaledValue
      if (precision <= IntDigits) out.addInteger(digits.intValueExact)
      else if (precision <= LongDigits) out.addLong(digits.longValueExact)
      else out.addBinary(Binary.fromConstantByteArray(signExtended(digits)))
    case record: Record =>
      out.startGroup()
      writeFields(record, value.asInstanceOf[InternalRow], out)
      out.endGroup()
    case Repeated(element) =>
      out.startGroup()
      writeElements(element, value.asInstanceOf[ArrayData], out)
      out.endGroup()
  }

  private def writeElements(element: Column, array: ArrayData, out: RecordConsumer): Unit =
    if (array.numElements() > 0) {
      out.startField("list", 0)
      (0 until array.numElements()).foreach { ordinal =>
        out.startGroup()
        writeField("element", 0, element, array, ordinal, out)
        out.endGroup()
      }
      out.endField("list", 0)
    }

  private def signExtended(digits: BigInteger): Array[Byte] = {
    val bytes = digits.toByteArray
    require(bytes.length <= WideDecimalBytes, "a decimal has more digits than its type")
    Array.fill[Byte](WideDecimalBytes - bytes.length)(if (digits.signum < 0) -1 else 0) ++ bytes
  }

  private def converter(column: Column, assign: Any => Unit): Converter = {
    val emit = (value: Any) => assign(column.restore(value))
    column.stored match {
      case record: Record    => new RecordConverter(record, emit)
      case Repeated(element) => new ListConverter(element, emit)
      case Scaled(precision, scale) =>
        new PrimitiveConverter {
          override def addInt(digits: Int): Unit = addLong(digits.toLong)
          override def addLong(digits: Long): Unit = emit(Decimal(digits, precision, scale))
          override def addBinary(digits: Binary): Unit =
            emit(Decimal(new BigDecimal(new BigInteger(digits.getBytes), scale), precision, scale))
        }
      case stored =>
        new PrimitiveConverter {
          override def addBoolean(value: Boolean): Unit = emit(value)
          override def addInt(value: Int): Unit = emit(value)
          override def addLong(value: Long): Unit = emit(value)
          override def addFloat(value: Float): Unit = emit(value)
          override def addDouble(value: Double): Unit = emit(value)
          override def addBinary(value: Binary): Unit =
            emit(if (stored eq Text) UTF8String.fromBytes(value.getBytes) else value.getBytes)
        }
    }
  }

  private final class RecordConverter(record: Record, emit: InternalRow => Unit)
      extends GroupConverter {
    private var values: Array[Any] = _
    private val fields = record.fields.zipWithIndex.map { case (field, ordinal) =>
      converter(field, value => values(ordinal) = value)
    }

    def getConverter(ordinal: Int): Converter = fields(ordinal)
    def start(): Unit = values = new Array[Any](fields.length)
    def end(): Unit = emit(new GenericInternalRow(values))
  }

  private final class ListConverter(element: Column, emit: ArrayData => Unit)
      extends GroupConverter {
    private val values = mutable.ArrayBuffer.empty[Any]

    private val item = new GroupConverter {
      private val inner = converter(element, value => values(values.size - 1) = value)

      def getConverter(ordinal: Int): Converter = inner
      def start(): Unit = values += null
      def end(): Unit = ()
    }

    def getConverter(ordinal: Int): Converter = item
    def start(): Unit = values.clear()
    def end(): Unit = emit(new GenericArrayData(values.toArray[Any]))
  }
}
