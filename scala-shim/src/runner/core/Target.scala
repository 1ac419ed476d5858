package sparkdtc.internal.runner

import java.lang.reflect.Modifier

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
