package sparkdtc.internal.code

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.compat.Converters._

/** Rewrites the parsed class of an `object` from Scala 2.12's form into 2.13's.
  *
  * 2.12 keeps an object's vals in instance fields and runs its body in the constructor. 2.13 makes
  * the fields static and runs the body in the static initialiser. There is only ever one instance,
  * so the two mean the same, and [[Statics]] needs to know only the second.
  */
private[code] object Hoisting {

  /** False if the class is not in that form, and so was left as it was. */
  def apply(node: ClassNode): Boolean = {
    def method(name: String) = node.methods.asScala.find(m => m.name == name && m.desc == "()V")
    val parts = for {
      start <- method("<clinit>") if node.name.endsWith("$") && onlyMakesInstance(node, start)
      constructor <- method("<init>")
      publish <- constructor.instructions.toArray.collectFirst {
        case write: FieldInsnNode if isModule(node, write) && write.getOpcode == PUTSTATIC => write
      } if isThis(publish.getPrevious)
    } yield (start, constructor, publish)
    for ((start, constructor, publish) <- parts) {
      val own = node.fields.asScala.filter(field => (field.access & ACC_STATIC) == 0)
      node.methods.forEach(makeAccessesStatic(node, _, own.map(_.name).toSet))
      own.foreach(_.access |= ACC_STATIC)
      node.fields.asScala.filter(_.name == "MODULE$").foreach(_.access |= ACC_FINAL)
      moveBody(start, constructor, publish)
    }
    parts.nonEmpty
  }

  private def onlyMakesInstance(node: ClassNode, start: MethodNode): Boolean =
    start.instructions.toArray.filter(_.getOpcode >= 0).toList match {
      case List(make: TypeInsnNode, call: MethodInsnNode, end) =>
        make.desc == node.name && call.name == "<init>" && end.getOpcode == RETURN
      case _ => false
    }

  private def makeAccessesStatic(node: ClassNode, method: MethodNode, own: Set[String]): Unit =
    method.instructions.toArray.foreach {
      case access: FieldInsnNode if access.owner == node.name && own(access.name) =>
        val code = method.instructions
        if (access.getOpcode == PUTFIELD) {
          access.setOpcode(PUTSTATIC)
          code.insert(access, new InsnNode(POP))
        } else {
          access.setOpcode(GETSTATIC)
          if (isThis(access.getPrevious)) code.remove(access.getPrevious)
          else code.insertBefore(access, new InsnNode(POP))
        }
      case _ => ()
    }

  /** Moves all from `MODULE$ = this` on. What is left calls the superclass's constructor. */
  private def moveBody(start: MethodNode, constructor: MethodNode, publish: FieldInsnNode): Unit = {
    val body = constructor.instructions.toArray.dropWhile(_ ne publish)
    constructor.instructions.remove(publish.getPrevious)
    body.foreach(constructor.instructions.remove)
    constructor.instructions.add(new InsnNode(RETURN))

    val code = start.instructions
    code.toArray.filter(_.getOpcode == RETURN).foreach(code.remove)
    code.toArray.filter(_.getOpcode == NEW).foreach(code.insert(_, new InsnNode(DUP)))
    body.foreach { insn =>
      if (!isThis(insn)) code.add(insn)
      else code.add(new FieldInsnNode(GETSTATIC, publish.owner, publish.name, publish.desc))
    }
    val (moved, kept) = constructor.tryCatchBlocks.asScala.partition(b => body.contains(b.start))
    start.tryCatchBlocks = moved.asJava
    constructor.tryCatchBlocks = kept.asJava
    start.maxLocals = constructor.maxLocals
  }

  private def isModule(node: ClassNode, access: FieldInsnNode): Boolean =
    access.owner == node.name && access.name == "MODULE$"

  private def isThis(insn: AbstractInsnNode): Boolean = insn match {
    case load: VarInsnNode => load.getOpcode == ALOAD && load.`var` == 0
    case _                 => false
  }
}
