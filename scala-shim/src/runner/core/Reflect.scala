package sparkdtc.internal.runner

import java.lang.reflect.Field

/** The private state of the JDK, Spark and libraries that must be reset between warm runs. */
object Reflect {
  def get[T](target: AnyRef, name: String): T = field(target, name).get(target).asInstanceOf[T]

  def set(target: AnyRef, name: String, value: AnyRef): Unit =
    field(target, name).set(target, value)

  def call(target: AnyRef, method: String): AnyRef =
    target.getClass.getMethod(method).invoke(target)

  /** A library's class, if something has used it. */
  def loaded(name: String): Option[Class[_]] = {
    val find = classOf[ClassLoader].getDeclaredMethod("findLoadedClass", classOf[String])
    find.setAccessible(true)
    Option(find.invoke(getClass.getClassLoader, name).asInstanceOf[Class[_]])
  }

  /** A library's Scala object, if something has used it. */
  def module(name: String): Option[AnyRef] = loaded(name + "$").map(get[AnyRef](_, "MODULE$"))

  /** A class stands for its static fields. scalac puts the class before names that it makes public. */
  private def field(target: AnyRef, name: String): Field = {
    val owner: Class[_] = target match {
      case statics: Class[_] => statics
      case _                 => target.getClass
    }
    val found = Iterator
      .iterate[Class[_]](owner)(_.getSuperclass)
      .takeWhile(_ != null)
      .flatMap(_.getDeclaredFields.iterator)
      .find(one => one.getName == name || one.getName.endsWith("$$" + name))
      .getOrElse(throw new NoSuchFieldException(s"${owner.getName} has no field $name"))
    found.setAccessible(true)
    found
  }
}
