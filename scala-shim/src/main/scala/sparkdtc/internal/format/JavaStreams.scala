package sparkdtc.internal.format

import java.io._
import java.lang.invoke.SerializedLambda

import scala.collection.mutable

/** A Java object stream that refuses what another run could read as something else. */
private[format] class CheckedObjectOutput(out: OutputStream) extends ObjectOutputStream(out) {
  private val accepted = mutable.Set.empty[Class[_]]

  enableReplaceObject(true)

  override protected def annotateClass(cls: Class[_]): Unit =
    if (!accepted(cls)) {
      Classes.refusal(cls).foreach(what => throw new Unstorable(what))
      accepted += cls
    }

  override protected def annotateProxyClass(cls: Class[_]): Unit = annotateClass(cls)

  override protected def replaceObject(value: AnyRef): AnyRef = value match {
    case lambda: SerializedLambda =>
      val owner = lambda.getCapturingClass.replace('/', '.')
      if (Classes.isPlatform(owner)) lambda else throw new Unstorable(Classes.lambdaRefusal(owner))
    case _: java.io.Serializable => value
    case _                       =>
      throw new Unstorable(s"a ${value.getClass.getName}, which is not Serializable")
  }
}

/** A Java object stream that finds the project's classes, which the shim's own loader cannot. */
private[format] class ProjectObjectInput(in: InputStream, load: String => Class[_])
    extends ObjectInputStream(in) {

  override protected def resolveClass(description: ObjectStreamClass): Class[_] =
    try load(description.getName)
    catch { case _: ClassNotFoundException => super.resolveClass(description) }
}

private[format] object ProjectObjectInput {

  /** Loads each name once: the streams forget their classes after every row. */
  def classesOf(loader: ClassLoader): String => Class[_] = {
    val loaded = mutable.Map.empty[String, Class[_]]
    name => loaded.getOrElseUpdate(name, Class.forName(name, false, loader))
  }
}
