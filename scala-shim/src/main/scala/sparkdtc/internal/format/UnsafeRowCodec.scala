package sparkdtc.internal.format

import java.io.OutputStream

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{UnsafeProjection, UnsafeRow}
import org.apache.spark.sql.types.StructType

/** A Dataset's rows as the bytes that Spark itself shuffles, which can hold every type. */
private[format] final class UnsafeRowCodec(columns: StructType, bytes: Codec[Array[Byte]])
    extends Codec[InternalRow] {

  def format: String = bytes.format
  def schema: Option[StructType] = Some(columns)

  def writer(out: OutputStream): RowWriter[InternalRow] = new RowWriter[InternalRow] {
    private val inner = bytes.writer(out)
    private lazy val toUnsafe = UnsafeProjection.create(columns)

    def write(row: InternalRow): Unit = inner.write(row match {
      case unsafe: UnsafeRow => unsafe.getBytes
      case other             => toUnsafe(other).getBytes
    })

    def finish(): Option[StructType] = inner.finish()
    def close(): Unit = inner.close()
  }

  def reader(in: PartInput): RowReader[InternalRow] = new RowReader[InternalRow] {
    private val inner = bytes.reader(in)
    private val width = columns.length

    def hasNext: Boolean = inner.hasNext

    def next(): InternalRow = {
      val data = inner.next()
      val row = new UnsafeRow(width)
      row.pointTo(data, data.length)
      row
    }

    def close(): Unit = inner.close()
  }
}
