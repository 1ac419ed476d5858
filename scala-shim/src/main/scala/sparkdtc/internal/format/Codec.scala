package sparkdtc.internal.format

import java.io.OutputStream

import org.apache.spark.sql.types.StructType

/** Turns the rows of one partition into the bytes of one file, and back. */
trait Codec[T] extends Serializable {

  /** `java`, `kryo`, `avro` or `parquet`. */
  def format: String

  /** The columns, if they are known before any row is. */
  def schema: Option[StructType]

  /** Whether the writers learn the columns from the rows instead. */
  def infersSchema: Boolean = false

  def writer(out: OutputStream): RowWriter[T]

  /** Classes are loaded by the calling thread's context loader. */
  def reader(in: PartInput): RowReader[T]
}

trait RowWriter[T] extends AutoCloseable {

  /** Keeps no reference to the row, which the caller may reuse. Throws `Unstorable`. */
  def write(row: T): Unit

  /** Writes out all that is buffered, and gives the columns if they were inferred. */
  def finish(): Option[StructType]

  /** Frees native memory, whether or not the writer was finished. */
  def close(): Unit
}

trait RowReader[T] extends Iterator[T] with AutoCloseable

/** Refuses a value that a format would change. The message completes "cannot keep ...". */
final class Unstorable(what: String) extends RuntimeException(what)

object Unstorable {
  def reason(format: String, what: String): String = {
    val advice = if (format == "kryo") "" else "; try the automatic format"
    s"the $format format cannot keep $what$advice"
  }
}
