package sparkdtc.internal.runner

import java.lang.reflect.Modifier

/** Runs the suites of one test framework. The runner makes it by name, from its `Options`. */
trait Adapter {

  /** Follows the framework's own rules of discovery, and runs none of the target's code. */
  def claims(target: Target): Boolean

  /** Whether it runs only some methods of the class, so that another framework may run others. */
  def shares(target: Target): Boolean = false

  def run(suite: SuiteRun): Unit

  def close(): Unit = ()
}

/** A name that may be a suite: a class, a Scala object, or both. */
final class Target(val name: String) {
  private val declared = Classes.find(name)

  /** The class, if it can have instances of its own. */
  val concrete: Option[Class[_]] = declared.filter { found =>
    val isInner = found.getEnclosingClass != null && !Modifier.isStatic(found.getModifiers)
    !Modifier.isAbstract(found.getModifiers) && !isInner && found.getDeclaredConstructors.nonEmpty
  }

  val module: Option[Class[_]] =
    Classes.find(name + "$").filter(_.getFields.exists(_.getName == "MODULE$"))

  /** The class, if anyone can make one without arguments. */
  def constructible: Option[Class[_]] = concrete.filter { found =>
    Modifier.isPublic(found.getModifiers) && found.getConstructors.exists(_.getParameterCount == 0)
  }

  def is(kind: Class[_]): Boolean = (module ++ constructible).exists(kind.isAssignableFrom)

  /** The object if that is a `kind`, or else a new instance of the class. */
  def instance[A](kind: Class[A]): A = kind.cast(module.filter(kind.isAssignableFrom) match {
    case Some(found) => found.getField("MODULE$").get(null)
    case None        => constructible.get.getConstructor().newInstance()
  })
}

object Classes {

  /** In a warm driver, each run has another. */
  @volatile var loader: ClassLoader = Thread.currentThread.getContextClassLoader

  /** Loads a class without initialising it. */
  def find(name: String): Option[Class[_]] =
    try Some(Class.forName(name, false, loader))
    catch { case _: ClassNotFoundException => None }

  /** The class and all that it extends. */
  def lineage(start: Class[_]): Seq[Class[_]] =
    start +: (Option[Class[_]](start.getSuperclass).toSeq ++ start.getInterfaces).flatMap(lineage)

  /** Scala's converters have no name that both 2.12 and 2.13 accept without a warning. */
  def listOf[A](items: java.lang.Iterable[A]): Seq[A] = {
    val all = Vector.newBuilder[A]
    items.forEach(item => all += item)
    all.result()
  }
}
