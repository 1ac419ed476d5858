package sparkdtc.internal.format

import java.io.OutputStream

import scala.collection.mutable

import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.Json

/** An RDD's elements in Avro or Parquet. Each part learns its columns from its own elements, and
  * keeps their classes in the file's metadata.
  */
private[format] final class ObjectTableCodec[T](table: TableFormat) extends Codec[T] {
  import ObjectTableCodec._

  def format: String = table.name
  def schema: Option[StructType] = None
  override def infersSchema: Boolean = true

  def writer(out: OutputStream): RowWriter[T] = new RowWriter[T] {
    private val shape = new Shape(depth = 0)
    private val waiting = mutable.ArrayBuffer.empty[Any]
    private var file: Option[RowWriter[InternalRow]] = None

    def write(element: T): Unit = {
      val value = shape.store(element)
      file match {
        case Some(open) => open.write(asRow(value))
        case None =>
          waiting += value
          if (shape.isKnown || waiting.size == MaxWaiting) start(): Unit
      }
    }

    def finish(): Option[StructType] = {
      file.getOrElse(start()).finish()
      Some(columnsOf(shape))
    }

    def close(): Unit = file.foreach(_.close())

    private def start(): RowWriter[InternalRow] = {
      shape.fix()
      val open = table.writer(out, Column.record(columnsOf(shape)), Some(Json.print(shape.toJson)))
      file = Some(open)
      waiting.foreach(value => open.write(asRow(value)))
      waiting.clear()
      open
    }

    private def asRow(value: Any): InternalRow =
      if (!shape.isRecord) InternalRow(value)
      else if (value == null) throw new Unstorable("a null among tuples or case classes")
      else value.asInstanceOf[InternalRow]
  }

  def reader(in: PartInput): RowReader[T] = new RowReader[T] {
    private var shape: Shape = _
    private val rows = table.reader(
      in,
      note => {
        shape = Shape.fromJson(Json.parse(note.mkString), Classes.contextLoader)
        Column.record(columnsOf(shape))
      }
    )

    def hasNext: Boolean = rows.hasNext

    def next(): T = {
      val row = rows.next()
      shape.restore(if (shape.isRecord) row else Shape.at(row, 0)).asInstanceOf[T]
    }

    def close(): Unit = rows.close()
  }
}

private object ObjectTableCodec {

  /** How many rows may wait for a column that has held only nulls to show its type. */
  private val MaxWaiting = 10000

  private def columnsOf(shape: Shape): StructType = shape.dataType match {
    case fields: StructType if shape.isRecord => fields
    case other                                => new StructType().add("value", other)
  }
}
