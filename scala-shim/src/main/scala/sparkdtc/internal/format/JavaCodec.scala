package sparkdtc.internal.format

import java.io.OutputStream
import java.lang.reflect.Field

import scala.collection.mutable

import org.apache.spark.sql.types.StructType

/** Java serialization. Each row follows a `true`, and a `false` ends the part. */
private[format] final class JavaCodec[T] extends Codec[T] {
  def format: String = "java"
  def schema: Option[StructType] = None

  def writer(out: OutputStream): RowWriter[T] = new RowWriter[T] {
    private val stream = new JavaCodec.WholeObjectOutput(Compression.output(out))

    def write(row: T): Unit = {
      stream.writeBoolean(true)
      stream.writeObject(row)
      // Otherwise an object that was changed and produced again is written as a back reference.
      stream.reset()
    }

    def finish(): Option[StructType] = {
      stream.writeBoolean(false)
      stream.close()
      None
    }

    def close(): Unit = stream.close()
  }

  def reader(in: PartInput): RowReader[T] = new RowReader[T] {
    private val classes = ProjectObjectInput.classesOf(Classes.contextLoader)
    private val stream = new ProjectObjectInput(Compression.input(in), classes)
    private var hasMore = stream.readBoolean()

    def hasNext: Boolean = hasMore

    def next(): T = {
      val row = stream.readObject().asInstanceOf[T]
      hasMore = stream.readBoolean()
      row
    }

    def close(): Unit = stream.close()
  }
}

private object JavaCodec {

  /** Refuses an object with state that Java serialization would drop in silence. */
  private final class WholeObjectOutput(out: OutputStream) extends CheckedObjectOutput(out) {
    private val dropped = mutable.Map.empty[Class[_], Seq[Field]]

    override protected def replaceObject(value: AnyRef): AnyRef = {
      val checked = super.replaceObject(value)
      dropped
        .getOrElseUpdate(value.getClass, droppedFields(value.getClass))
        .find(Classes.isSet(_, value))
        .foreach { field =>
          throw new Unstorable(
            s"${value.getClass.getName}.${field.getName}, a field that Java serialization skips"
          )
        }
      checked
    }
  }

  private def droppedFields(cls: Class[_]): Seq[Field] =
    if (Classes.isPlatform(cls) || cls.isArray || Classes.writesItself(cls)) Nil
    else Classes.fields(cls, of = !Classes.isPlatform(_)).filter(Classes.isSkippedByJava)
}
