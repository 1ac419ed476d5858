package sparkdtc.internal.format

import java.io.{ByteArrayInputStream, ByteArrayOutputStream}
import java.lang.invoke.SerializedLambda
import java.lang.reflect.Field

import scala.collection.mutable

import com.esotericsoftware.kryo.{Kryo, Serializer}
import com.esotericsoftware.kryo.io.{Input, Output}

/** Lets a class that has its own `writeObject` or the like write itself, inside a Kryo stream.
  *
  * The objects that it holds come back to Kryo and are written ahead of it, so a `HashMap` can hold
  * a class that is not `Serializable`, and references to them stay shared.
  */
private[format] final class JavaBridge(exact: ExactKryo, cls: Class[_]) extends Serializer[AnyRef] {
  private val classes = ProjectObjectInput.classesOf(exact.getClassLoader)

  /** The platform's classes are known to write all of their state; for others it is checked. */
  private val checkedFields: Vector[Field] =
    if (cls.isRecord) Vector.empty
    else Classes.fields(cls, of = !Classes.isPlatform(_)).sortBy(_.getName)

  def write(kryo: Kryo, output: Output, value: AnyRef): Unit = exact.writeContents(value) {
    if (value.getClass.isHidden && !Classes.isPlatform(value.getClass))
      throw new Unstorable(Classes.lambdaRefusal(value.getClass.getNestHost.getName))
    val held = mutable.ArrayBuffer.empty[AnyRef]
    val bytes = encode(value, held)
    output.writeVarInt(held.size, true)
    held.foreach(kryo.writeClassAndObject(output, _))
    output.writeVarInt(bytes.length, true)
    output.writeBytes(bytes)
    if (checkedFields.nonEmpty) {
      val lost = lostFields(value, decode(bytes, held))
      output.writeVarInt(lost.size, true)
      lost.foreach { field =>
        output.writeVarInt(checkedFields.indexOf(field), true)
        kryo.writeClassAndObject(output, field.get(value))
      }
    }
  }

  def read(kryo: Kryo, input: Input, unused: Class[AnyRef]): AnyRef = {
    val held = Vector.fill(input.readVarInt(true))(kryo.readClassAndObject(input))
    val value = decode(input.readBytes(input.readVarInt(true)), held)
    if (checkedFields.nonEmpty)
      for (_ <- 0 until input.readVarInt(true))
        checkedFields(input.readVarInt(true)).set(value, kryo.readClassAndObject(input))
    value
  }

  /** The fields that the class's own methods did not bring back. */
  private def lostFields(original: AnyRef, copy: AnyRef): Seq[Field] = {
    if (copy == null || copy.getClass != original.getClass)
      throw new Unstorable(s"a ${cls.getName}, which reads itself back as another class")
    checkedFields.filter { field =>
      val (before, after) = (field.get(original), field.get(copy))
      if (field.getType.isPrimitive || field.getType == classOf[String])
        !java.util.Objects.equals(before, after)
      else before != null && after == null
    }
  }

  private def encode(root: AnyRef, held: mutable.Buffer[AnyRef]): Array[Byte] = {
    val bytes = new ByteArrayOutputStream()
    val stream = new CheckedObjectOutput(bytes) {
      private var isRoot = true

      override protected def replaceObject(value: AnyRef): AnyRef =
        if (isRoot || staysInJava(value)) {
          isRoot = false
          super.replaceObject(value)
        } else {
          held += value
          new JavaBridge.Held(held.size - 1)
        }
    }
    stream.writeObject(root)
    stream.close()
    bytes.toByteArray
  }

  /** Java has already swapped a nested object for its `writeReplace` stand-in, and only Java can
    * swap it back.
    */
  private def staysInJava(value: AnyRef): Boolean = value match {
    case _: String | _: SerializedLambda                                         => true
    case _ if value.getClass.getName == "scala.runtime.ModuleSerializationProxy" => true
    case _ =>
      val kind = value.getClass
      kind.isArray || Classes.isJdk(kind) || (exact.getSerializer(kind) match {
        case _: JavaBridge       => Classes.isPlatform(kind) || Classes.readResolve(kind).isDefined
        case copier: FieldCopier => copier.mayBeStandIn
        case _                   => false
      })
  }

  private def decode(bytes: Array[Byte], held: Int => AnyRef): AnyRef = {
    val stream = new ProjectObjectInput(new ByteArrayInputStream(bytes), classes) {
      enableResolveObject(true)

      override protected def resolveObject(value: AnyRef): AnyRef = value match {
        case place: JavaBridge.Held => held(place.index)
        case _                      => value
      }
    }
    stream.readObject()
  }
}

private object JavaBridge {
  @SerialVersionUID(1L)
  private final class Held(val index: Int) extends Serializable
}
