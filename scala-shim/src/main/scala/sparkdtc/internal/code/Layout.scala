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

  val transient: Vector[JavaField] =
    fields.filter(field => Modifier.isTransient(field.getModifiers))
  val kept: Vector[JavaField] = fields.diff(transient)

  /** The transient fields that are given, and not worked out from the others when needed. */
  lazy val transientInputs: Vector[JavaField] = transient.filterNot { field =>
    val name = field.getName
    name.startsWith("bitmap$") || name.endsWith("log_") ||
    field.getDeclaringClass.getDeclaredMethods.exists(_.getName == name + "$lzycompute")
  }

  val isAccessible: Boolean = fields.forall(_.trySetAccessible())
  val isSparks: Boolean = Layout.isSparks(cls)
  val isSerializable: Boolean = classOf[Serializable].isAssignableFrom(cls)
  val hasJdkState: Boolean =
    levels.exists(level => Classes.isJdk(level) && Layout.declaresState(level))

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

  def isSparks(cls: Class[_]): Boolean = cls.getName.startsWith("org.apache.spark.")

  def declaresState(cls: Class[_]): Boolean = Classes.linked(declared(cls)).forall(_.nonEmpty)

  private def declared(cls: Class[_]): Vector[JavaField] = {
    val own = cls.getDeclaredFields.toVector.filterNot(f => Modifier.isStatic(f.getModifiers))
    val areStatic = own.nonEmpty && Classes.isModule(cls) && ClassFile.of(cls).exists(_.isHoisted)
    if (areStatic) Vector.empty else own
  }
}

/** How the instances of a project class, or of a scanned library's, are to be walked. */
private[code] final class OpenClass(cls: Class[_], scope: Scope) {
  private val layout = Layout.of(cls)
  private val closedParents = Classes.chain(cls).filterNot(scope.isOpen)

  val isSuite: Boolean = Classes.isSuite(cls)

  /** It cannot be shipped, and only code that is scanned can read its fields. */
  val mayBePartial: Boolean = !layout.isSerializable && !closedParents.exists(Layout.declaresState)

  lazy val hasVariables: Boolean =
    scope.files(cls).exists(_.fields.exists(field => !field.isStatic && field.isVariable))

  /** It extends a closed class whose state only its serial form shows. */
  lazy val inheritsForm: Boolean =
    layout.hasJdkState || closedParents.headOption.exists(Layout.of(_).writesItself)
}
