package sparkdtc.internal.format

import java.io.OutputStream

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.StructType

/** A file format with columns. No SQL setting has a say in it, and no date is rebased. */
private[format] trait TableFormat extends Serializable {
  def name: String

  /** Throws `Unstorable` if the format cannot hold these columns. */
  def check(columns: Stored.Record): Unit

  /** @param note a text to keep in the file's metadata */
  def writer(
      out: OutputStream,
      columns: Stored.Record,
      note: Option[String]
  ): RowWriter[InternalRow]

  /** @param columns gives the file's columns from its note */
  def reader(in: PartInput, columns: Option[String] => Stored.Record): RowReader[InternalRow]
}

private[format] object TableFormat {
  val NoteKey: String = "sparkdtc.objects"
}

/** A Dataset's rows in Avro or Parquet. */
private[format] final class TableCodec(table: TableFormat, columns: StructType)
    extends Codec[InternalRow] {

  table.check(Column.record(columns))

  def format: String = table.name
  def schema: Option[StructType] = Some(columns)

  def writer(out: OutputStream): RowWriter[InternalRow] =
    table.writer(out, Column.record(columns), None)

  def reader(in: PartInput): RowReader[InternalRow] = table.reader(in, _ => Column.record(columns))
}
