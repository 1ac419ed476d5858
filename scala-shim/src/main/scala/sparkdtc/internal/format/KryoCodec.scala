package sparkdtc.internal.format

import java.io.OutputStream

import com.esotericsoftware.kryo.io.{Input, Output}
import org.apache.spark.sql.types.StructType

/** One Kryo object after another. */
private[format] final class KryoCodec[T] extends Codec[T] {
  def format: String = "kryo"
  def schema: Option[StructType] = None

  def writer(out: OutputStream): RowWriter[T] = new RowWriter[T] {
    private val kryo = new ExactKryo(Classes.contextLoader)
    private val compressed = Compression.output(out)

    // Kryo's own methods give every NaN the same bits.
    private val output = new Output(compressed, Compression.BufferBytes) {
      override def writeFloat(value: Float): Unit = writeInt(
        java.lang.Float.floatToRawIntBits(value)
      )
      override def writeDouble(value: Double): Unit =
        writeLong(java.lang.Double.doubleToRawLongBits(value))
    }

    def write(row: T): Unit = kryo.writeRow(output, row)

    def finish(): Option[StructType] = {
      output.flush()
      compressed.close()
      None
    }

    def close(): Unit = compressed.close()
  }

  def reader(in: PartInput): RowReader[T] = new RowReader[T] {
    private val kryo = new ExactKryo(Classes.contextLoader)
    private val input = new Input(Compression.input(in), Compression.BufferBytes)

    def hasNext: Boolean = !input.eof()
    def next(): T = kryo.readRow(input).asInstanceOf[T]
    def close(): Unit = input.close()
  }
}
