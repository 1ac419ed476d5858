package sparkdtc.internal

import java.lang.reflect.{Field, Modifier}

/** Reflection on the few private fields of Spark's that the shim needs. */
object Fields {
  private val declared = new ClassValue[Seq[Field]] {
    def computeValue(cls: Class[_]): Seq[Field] =
      cls.getDeclaredFields.toSeq
        .filter(field => !Modifier.isStatic(field.getModifiers) && field.trySetAccessible())
        .sortBy(_.getName)
  }

  /** The instance fields of `cls` and of its superclasses below `base`. */
  def below(cls: Class[_], base: Class[_]): Seq[Field] =
    if (cls == null || cls == base) Nil else declared.get(cls) ++ below(cls.getSuperclass, base)

  /** A field's name as the source has it: scalac puts the class before names it makes public. */
  def sourceName(field: Field): String = field.getName.split("\\$\\$").last

  def find(cls: Class[_], name: String): Field =
    below(cls, classOf[Object]).find(sourceName(_) == name).getOrElse {
      throw new NoSuchFieldException(s"${cls.getName} has no field $name")
    }

  def get[T](target: AnyRef, name: String): T =
    find(target.getClass, name).get(target).asInstanceOf[T]

  def set(target: AnyRef, name: String, value: AnyRef): Unit =
    find(target.getClass, name).set(target, value)

  /** What a lambda captures, and what those lambdas capture in turn. */
  def captures(function: AnyRef): Seq[AnyRef] =
    if (!function.getClass.isHidden) Nil
    else {
      val direct = declared.get(function.getClass).flatMap(field => Option(field.get(function)))
      direct ++ direct.flatMap(captures)
    }

  /** Calls a method with no parameters, for classes that the shim is not compiled against. */
  def call[T](target: AnyRef, method: String): T =
    target.getClass.getMethod(method).invoke(target).asInstanceOf[T]
}
