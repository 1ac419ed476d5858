package sparkdtc.internal.format

import java.io._
import java.lang.invoke.SerializedLambda

import scala.collection.mutable
import scala.util.hashing.MurmurHash3

import org.apache.commons.lang3.ClassUtils

/** A Java object stream that refuses what another run could read as something else. */
private[format] class CheckedObjectOutput(out: OutputStream) extends ObjectOutputStream(out) {
  enableReplaceObject(true)

  override protected def annotateClass(cls: Class[_]): Unit =
    StreamFields.get(cls).foreach(writeInt)

  override protected def annotateProxyClass(cls: Class[_]): Unit = annotateClass(cls)

  override protected def replaceObject(value: AnyRef): AnyRef = value match {
    case lambda: SerializedLambda =>
      val owner = lambda.getCapturingClass.replace('/', '.')
      if (Classes.isPlatform(owner)) lambda else throw new Unstorable(Classes.lambdaRefusal(owner))
    case _: java.io.Serializable => value
    case _ =>
      throw new Unstorable(s"a ${value.getClass.getName}, which is not Serializable")
  }
}

/** A Java object stream that finds the project's classes, which the shim's own loader cannot.
  *
  * A default `serialVersionUID` changes with any new method, and a key does not. So for a project's
  * class the stream's number is set aside, and the fields are compared instead.
  */
private[format] class ProjectObjectInput(in: InputStream, load: String => Class[_])
    extends ObjectInputStream(in) {

  override protected def readClassDescriptor(): ObjectStreamClass = {
    val written = super.readClassDescriptor()
    val cls = load(written.getName)
    if (StreamFields.get(cls).isEmpty) written else ObjectStreamClass.lookupAny(cls)
  }

  override protected def resolveClass(description: ObjectStreamClass): Class[_] = {
    val cls = load(description.getName)
    if (StreamFields.get(cls).exists(_ != readInt()))
      throw new InvalidClassException(cls.getName, "its fields have changed")
    cls
  }
}

private[format] object ProjectObjectInput {

  /** Loads each name once: the streams forget their classes after every row. */
  def classesOf(loader: ClassLoader): String => Class[_] = {
    val loaded = mutable.Map.empty[String, Class[_]]
    // Unlike Class.forName, it knows the primitive types.
    name => loaded.getOrElseUpdate(name, ClassUtils.getClass(loader, name, false))
  }
}

/** A digest of the fields that Java serialization writes for a class that is not the platform's.
  * Throws `Unstorable` for a class that cannot be stored.
  */
private object StreamFields extends ClassValue[Option[Int]] {
  protected def computeValue(cls: Class[_]): Option[Int] = {
    Classes.refusal(cls).foreach(what => throw new Unstorable(what))
    Option.unless(cls.isArray || Classes.isPlatform(cls)) {
      MurmurHash3.orderedHash(ObjectStreamClass.lookupAny(cls).getFields.map(_.toString))
    }
  }
}
