package sparkdtc.internal.format

import java.io.OutputStream
import java.math.{BigDecimal, BigInteger}

import org.apache.avro.{LogicalTypes, Schema}
import org.apache.avro.Schema.Type
import org.apache.avro.file.{CodecFactory, DataFileStream, DataFileWriter}
import org.apache.avro.io.{DatumReader, DatumWriter, Decoder, Encoder}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{GenericInternalRow, SpecializedGetters}
import org.apache.spark.sql.catalyst.util.{ArrayData, GenericArrayData}
import org.apache.spark.sql.types.{Decimal, StructType, TimestampNTZType, TimestampType}
import org.apache.spark.unsafe.types.UTF8String

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.format.Stored._

/** Avro container files, through Avro's core library: Spark does not ship spark-avro. */
private[format] object AvroFormat extends TableFormat {
  private val BlockBytes = 1 << 20

  def name: String = "avro"
  def check(columns: Record): Unit = ()

  def writer(out: OutputStream, columns: Record, note: Option[String]): RowWriter[InternalRow] = {
    val file = new DataFileWriter(new DatumWriter[InternalRow] {
      def setSchema(schema: Schema): Unit = ()
      def write(row: InternalRow, encoder: Encoder): Unit = encode(columns, row, encoder)
    })
    file.setCodec(CodecFactory.zstandardCodec(Compression.Level)).setSyncInterval(BlockBytes)
    note.foreach(file.setMeta(TableFormat.NoteKey, _))
    file.create(schemaOf(columns, "r"), out)
    new RowWriter[InternalRow] {
      def write(row: InternalRow): Unit = file.append(row)

      def finish(): Option[StructType] = {
        file.flush()
        None
      }

      // Avro frees its compressor after every block.
      def close(): Unit = ()
    }
  }

  def reader(in: PartInput, columns: Option[String] => Record): RowReader[InternalRow] =
    new RowReader[InternalRow] with DatumReader[InternalRow] {
      private val file = new DataFileStream[InternalRow](in, this)
      private val record = columns(Option(file.getMetaString(TableFormat.NoteKey)))
      require(file.getSchema == schemaOf(record, "r"), "the file has other columns")

      def setSchema(schema: Schema): Unit = ()
      def read(reuse: InternalRow, decoder: Decoder): InternalRow = decodeRecord(record, decoder)
      def hasNext: Boolean = file.hasNext
      def next(): InternalRow = file.next()
      def close(): Unit = file.close()
    }

  /** @param path names a record after its position, as Avro wants no two to share a name */
  private def schemaOf(stored: Stored, path: String): Schema = stored match {
    case Void         => Schema.create(Type.NULL)
    case Bool         => Schema.create(Type.BOOLEAN)
    case Float32      => Schema.create(Type.FLOAT)
    case Float64      => Schema.create(Type.DOUBLE)
    case Text         => Schema.create(Type.STRING)
    case Bytes        => Schema.create(Type.BYTES)
    case Int32(false) => Schema.create(Type.INT)
    case Int32(true)  => LogicalTypes.date().addToSchema(Schema.create(Type.INT))

    case Int64(TimestampType) =>
      LogicalTypes.timestampMicros().addToSchema(Schema.create(Type.LONG))
    case Int64(TimestampNTZType) =>
      LogicalTypes.localTimestampMicros().addToSchema(Schema.create(Type.LONG))
    case Int64(_) => Schema.create(Type.LONG)
    case Scaled(precision, scale) =>
      LogicalTypes.decimal(precision, scale).addToSchema(Schema.create(Type.BYTES))

    case Repeated(element) => Schema.createArray(optional(element, path))
    case record: Record =>
      val members = record.fields.zip(record.names).map { case (field, name) =>
        new Schema.Field(name, optional(field, s"${path}_$name"))
      }
      Schema.createRecord(path, null, null, false, members.asJava)
  }

  private def optional(column: Column, path: String): Schema =
    if (column.stored == Void) Schema.create(Type.NULL)
    else Schema.createUnion(Schema.create(Type.NULL), schemaOf(column.stored, path))

  private def encodeAt(column: Column, from: SpecializedGetters, ordinal: Int, out: Encoder): Unit =
    if (!from.isNullAt(ordinal)) {
      out.writeIndex(1)
      encode(column.stored, column.get(from, ordinal), out)
    } else if (column.stored ne Void) out.writeIndex(0)

  private def encode(stored: Stored, value: Any, out: Encoder): Unit = stored match {
    case _: Int32 => out.writeInt(value.asInstanceOf[Int])
    case _: Int64 => out.writeLong(value.asInstanceOf[Long])
    // A string is written as its bytes, which need not be valid UTF-8.
    case Text    => out.writeBytes(value.asInstanceOf[UTF8String].getBytes)
    case Float64 => out.writeDouble(value.asInstanceOf[Double])
    case Float32 => out.writeFloat(value.asInstanceOf[Float])
    case Bool    => out.writeBoolean(value.asInstanceOf[Boolean])
    case Bytes   => out.writeBytes(value.asInstanceOf[Array[Byte]])
    case Void    => ()

    case Scaled(_, scale) =>
      val exact = value.asInstanceOf[Decimal].toJavaBigDecimal.setScale(scale)
      out.writeBytes(exact.unscaledValue.toByteArray)
    case Record(fields) =>
      val row = value.asInstanceOf[InternalRow]
      fields.indices.foreach(ordinal => encodeAt(fields(ordinal), row, ordinal, out))
    case Repeated(element) =>
      val array = value.asInstanceOf[ArrayData]
      out.writeArrayStart()
      out.setItemCount(array.numElements().toLong)
      (0 until array.numElements()).foreach(encodeAt(element, array, _, out))
      out.writeArrayEnd()
  }

  private def decodeOptional(column: Column, in: Decoder): Any =
    if ((column.stored eq Void) || in.readIndex() == 0) null
    else column.restore(decode(column.stored, in))

  private def decode(stored: Stored, in: Decoder): Any = stored match {
    case _: Int32       => in.readInt()
    case _: Int64       => in.readLong()
    case Text           => UTF8String.fromBytes(decodeBytes(in))
    case Float64        => in.readDouble()
    case Float32        => in.readFloat()
    case Bool           => in.readBoolean()
    case Bytes          => decodeBytes(in)
    case Void           => null
    case record: Record => decodeRecord(record, in)

    case Scaled(precision, scale) =>
      Decimal(new BigDecimal(new BigInteger(decodeBytes(in)), scale), precision, scale)
    case Repeated(element) =>
      val values = Array.newBuilder[Any]
      var count = in.readArrayStart()
      while (count > 0) {
        values += decodeOptional(element, in)
        count = if (count > 1) count - 1 else in.arrayNext()
      }
      new GenericArrayData(values.result())
  }

  private def decodeRecord(record: Record, in: Decoder): InternalRow = {
    val values = new Array[Any](record.fields.length)
    values.indices.foreach(ordinal => values(ordinal) = decodeOptional(record.fields(ordinal), in))
    new GenericInternalRow(values)
  }

  private def decodeBytes(in: Decoder): Array[Byte] = {
    val bytes = new Array[Byte](Math.toIntExact(in.readLong()))
    in.readFixed(bytes)
    bytes
  }
}
