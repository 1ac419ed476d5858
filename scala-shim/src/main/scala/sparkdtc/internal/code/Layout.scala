package sparkdtc.internal.code

import java.io.{Externalizable, Serializable}
import java.lang.reflect.{Field => JavaField, Modifier}

/** The instance fields of a class and its superclasses, in an order that edits do not disturb. */
private[code] final class Layout private (cls: Class[_]) {
  private val levels = Classes.chain(cls)

  /** The fields outside the JDK. */
  val fields: Vector[JavaField] = levels.filterNot(Classes.isJdk).toVector.flatMap { level =>
    // The numbers in the names of captured variables change, but their order does not.
    val (numbered, named) = Layout.declared(level).partition(f => Names.isNumberedField(f.getName))
    val order = if (numbered.size < 2) Nil else ClassFile.of(level).toSeq.flatMap(_.fields)
    named.sortBy(_.getName) ++ numbered.sortBy(f => order.indexWhere(_.name == f.getName))
  }

  val isAccessible: Boolean = fields.forall(_.trySetAccessible())
  val isSerializable: Boolean = classOf[Serializable].isAssignableFrom(cls)
  val hasJdkState: Boolean = levels.exists(level => Classes.isJdk(level) && Layout.declaresState(level))

  /** Whether the class decides for itself what Java serialisation writes. */
  lazy val writesItself: Boolean = classOf[Externalizable].isAssignableFrom(cls) ||
    isSerializable && levels.exists(_.getDeclaredMethods.exists(m => Layout.Writers(m.getName)))

  lazy val hashesByIdentity: Boolean =
    cls.isArray || cls.isEnum || Layout.Identity(cls.getMethod("hashCode").getDeclaringClass)
}

private[code] object Layout {
  private val Writers = Set("writeObject", "writeReplace")
  private val Identity = Set[Class[_]](classOf[Object], classOf[Enum[_]])

  val of: Class[_] => Layout = Classes.perClass(new Layout(_))

  def declaresState(cls: Class[_]): Boolean = Classes.linked(declared(cls)).forall(_.nonEmpty)

  private def declared(cls: Class[_]): Vector[JavaField] =
    cls.getDeclaredFields.toVector.filterNot(field => Modifier.isStatic(field.getModifiers))
}
