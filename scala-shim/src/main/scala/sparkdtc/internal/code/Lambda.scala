package sparkdtc.internal.code

import java.lang.invoke.SerializedLambda

import org.apache.xbean.asm9.Handle
import org.apache.xbean.asm9.tree.MethodInsnNode

/** A lambda object, opened up.
  *
  * @param owner
  *   the class that declares its body
  */
private[code] final class Lambda private (form: SerializedLambda, val owner: Class[_]) {
  val captured: Seq[AnyRef] = (0 until form.getCapturedArgCount).map(form.getCapturedArg)

  /** The interface that it implements, and with which types. */
  def kind: String = s"${form.getFunctionalInterfaceClass} ${form.getInstantiatedMethodType}"

  /** The call that it makes. */
  val call: MethodInsnNode = {
    val (name, descriptor) = (form.getImplMethodName, form.getImplMethodSignature)
    val handle = new Handle(form.getImplMethodKind, form.getImplClass, name, descriptor, false)
    Insn.of(handle).asInstanceOf[MethodInsnNode]
  }

  /** Its body, if that is a lambda's own. A method reference has none. */
  def body: Option[Method] =
    ClassFile.of(owner).flatMap(_.method(call.name + call.desc)).filter(_.isAnonymous)
}

private[code] object Lambda {
  private val replacer = Classes.perClass { cls =>
    cls.getDeclaredMethods.find(method =>
      method.getName == "writeReplace" && method.trySetAccessible
    )
  }

  def is(cls: Class[_]): Boolean = cls.isHidden && cls.getName.contains("$$Lambda")

  /** None unless it is serialisable: only then does the JVM tell which method it calls. */
  def open(lambda: AnyRef): Option[Lambda] = replacer(lambda.getClass).flatMap { method =>
    open(method.invoke(lambda).asInstanceOf[SerializedLambda], lambda.getClass.getClassLoader)
  }

  def open(form: SerializedLambda, loader: ClassLoader): Option[Lambda] =
    Classes.load(form.getImplClass, loader).map(new Lambda(form, _))
}
