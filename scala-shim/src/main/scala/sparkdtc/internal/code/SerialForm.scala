package sparkdtc.internal.code

import java.io.{ByteArrayOutputStream, ObjectOutputStream, ObjectStreamClass}

import scala.collection.mutable

import sparkdtc.internal.compat.Using

/** What an object writes when it is serialised, for classes whose fields are closed or mislead. */
private[code] object SerialForm {

  /** The object's own bytes, then the objects and classes that it refers to. */
  def parts(value: AnyRef): Seq[Any] = {
    val bytes = new ByteArrayOutputStream
    val referred = mutable.ArrayBuffer.empty[Any]
    Using.resource(new Shallow(bytes, referred))(_.writeObject(value))
    Item.Fixed(bytes.toByteArray) +: referred.toSeq
  }

  private final class Shallow(bytes: ByteArrayOutputStream, referred: mutable.Buffer[Any])
      extends ObjectOutputStream(bytes) {
    private var atRoot = true
    enableReplaceObject(true)

    override def replaceObject(value: AnyRef): AnyRef =
      if (atRoot) {
        atRoot = false
        value
      } else {
        referred += (if (value.getClass.isArray) Item.Fixed(value) else value)
        referred.size.toString
      }

    // The usual descriptor has a version number that changes with any method of the class.
    override def writeClassDescriptor(descriptor: ObjectStreamClass): Unit =
      referred += descriptor.forClass
  }
}
