package sparkdtc.internal.format

import java.io.ByteArrayOutputStream

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.compat.Using

/** Drives codecs in memory. No codec reads a Spark setting, so none is given a context. */
object RoundTrip {
  val Formats = Seq("java", "kryo", "avro", "parquet")

  def objects(format: String): Codec[Any] =
    Codecs.forObjects[Any](Some(format)).fold(sys.error, identity)

  def rows(schema: StructType, format: String): Codec[InternalRow] =
    Codecs.forRows(schema, Some(format)).fold(sys.error, identity)

  def encode[T](codec: Codec[T], values: Iterable[T]): Array[Byte] = {
    val bytes = new ByteArrayOutputStream()
    Using.resource(codec.writer(bytes)) { writer =>
      values.iterator.foreach(writer.write)
      writer.finish()
    }
    bytes.toByteArray
  }

  def decode[T](codec: Codec[T], bytes: Array[Byte]): Vector[T] =
    Using.resource(codec.reader(PartInput(bytes)))(_.toVector)

  def apply[T](codec: Codec[T], values: Iterable[T]): Vector[T] =
    decode(codec, encode(codec, values))

  /** Takes each value only when the one before it has been written. */
  def lazily[T](codec: Codec[T], values: Iterator[T]): Vector[T] =
    apply(codec, new Iterable[T] { def iterator: Iterator[T] = values })

  def one[T](format: String, value: T): T = apply(objects(format), Seq(value)).head.asInstanceOf[T]

  /** What the format says it cannot keep. */
  def refusal(format: String, values: Any*): String =
    try {
      encode(objects(format), values)
      "nothing was refused"
    } catch {
      case error: Exception =>
        Iterator
          .iterate[Throwable](error)(_.getCause)
          .takeWhile(_ != null)
          .collectFirst { case refusal: Unstorable => refusal.getMessage }
          .getOrElse(throw error)
    }
}
