package sparkdtc.internal.format

import java.io.InvalidClassException
import java.lang.reflect.Field

import scala.util.hashing.MurmurHash3

import com.esotericsoftware.kryo.{Kryo, Serializer}
import com.esotericsoftware.kryo.io.{Input, Output}
import org.objenesis.strategy.StdInstantiatorStrategy

/** Copies an object field by field, transient ones too, and runs no constructor. */
private[format] final class FieldCopier(exact: ExactKryo, cls: Class[_])
    extends Serializer[AnyRef] {
  // The JVM promises no order. The sort is stable, so a hidden field stays before its namesake.
  private val fields = Classes.fields(cls).sortBy(_.getName).toArray
  private val shape = MurmurHash3.orderedHash(fields.map(f => s"${f.getName} ${f.getType.getName}"))
  private val readResolve = Classes.readResolve(cls)
  private lazy val instantiator = new StdInstantiatorStrategy().newInstantiatorOf(cls)
  private var isFirst = true

  /** Whether the class may stand in for another in a Java stream, and loses nothing there. */
  val mayBeStandIn: Boolean = readResolve.isDefined && !fields.exists(Classes.isSkippedByJava)

  def write(kryo: Kryo, output: Output, value: AnyRef): Unit = {
    if (isFirst) output.writeInt(shape)
    isFirst = false
    if (readResolve.isEmpty) writeFields(output, value)
    else exact.writeContents(value)(writeFields(output, value))
  }

  def read(kryo: Kryo, input: Input, unused: Class[AnyRef]): AnyRef = {
    // The key should have changed with the class. If it has not, old bytes must not decode.
    if (isFirst && input.readInt() != shape)
      throw new InvalidClassException(cls.getName, "its fields have changed")
    isFirst = false
    val value = instantiator.newInstance().asInstanceOf[AnyRef]
    if (readResolve.isEmpty) kryo.reference(value)
    var index = 0
    while (index < fields.length) {
      readField(input, fields(index), value)
      index += 1
    }
    readResolve.fold(value)(_.invoke(value))
  }

  private def writeFields(output: Output, value: AnyRef): Unit = {
    var index = 0
    while (index < fields.length) {
      writeField(output, fields(index), value)
      index += 1
    }
  }

  private def writeField(output: Output, field: Field, owner: AnyRef): Unit = {
    val kind = field.getType
    if (!kind.isPrimitive) exact.writeClassAndObject(output, field.get(owner))
    else if (kind == classOf[Int]) output.writeInt(field.getInt(owner), false): Unit
    else if (kind == classOf[Long]) output.writeLong(field.getLong(owner), false): Unit
    else if (kind == classOf[Double]) output.writeDouble(field.getDouble(owner))
    else exact.writeObject(output, field.get(owner))
  }

  private def readField(input: Input, field: Field, owner: AnyRef): Unit = {
    val kind = field.getType
    if (!kind.isPrimitive) field.set(owner, exact.readClassAndObject(input))
    else if (kind == classOf[Int]) field.setInt(owner, input.readInt(false))
    else if (kind == classOf[Long]) field.setLong(owner, input.readLong(false))
    else if (kind == classOf[Double]) field.setDouble(owner, input.readDouble())
    else field.set(owner, exact.readObject(input, kind))
  }
}

/** A Scala `object` is its class: reading gives the instance of this process. */
private[format] final class SingletonSerializer(instance: Field) extends Serializer[AnyRef] {
  def write(kryo: Kryo, output: Output, value: AnyRef): Unit =
    if (value ne instance.get(null))
      throw new Unstorable(s"a second instance of the object ${value.getClass.getName}")

  def read(kryo: Kryo, input: Input, unused: Class[AnyRef]): AnyRef = instance.get(null)
}

private[format] final class RefusingSerializer(what: String) extends Serializer[AnyRef] {
  def write(kryo: Kryo, output: Output, value: AnyRef): Unit = throw new Unstorable(what)
  def read(kryo: Kryo, input: Input, unused: Class[AnyRef]): AnyRef = throw new Unstorable(what)
}
