package sparkdtc.internal.code

import java.lang.reflect.Modifier

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes.{ACC_FINAL, ACC_PRIVATE, ACC_STATIC, IFNONNULL, IFNULL}
import org.apache.xbean.asm9.tree.{InvokeDynamicInsnNode, MethodInsnNode}

/** Proves that a closure only looks things up in a set or a map, so that its order cannot show. */
private[code] object Lookups {
  private val Owners = Glob("scala/collection/*Set*|scala/collection/*Map*|java/util/*")
  private val Members = Glob(
    "contains|containsKey|containsValue|isDefinedAt|apply|apply$mc*|get|getOrElse|getOrDefault",
    "size|isEmpty|nonEmpty"
  )

  def only(method: Method, position: Int): Boolean = {
    val seen = mutable.HashSet(method -> position)
    val pending = mutable.Queue(method -> position)
    var proven = true
    while (proven && pending.nonEmpty) {
      val (next, parameter) = pending.dequeue()
      def passed(call: MethodInsnNode, as: Int): Boolean = {
        val target = next.file.sibling(call.owner).flatMap(_.method(call.name + call.desc))
        for (bound <- target.filter(isBound) if seen.add(bound -> as)) pending += bound -> as
        target.exists(isBound)
      }
      val uses = next.flow.consumers.getOrElse(DataFlow.parameter(parameter), Nil)
      proven = uses.forall { case (index, as) =>
        next.code(index) match {
          case call: MethodInsnNode if Owners(call.owner) =>
            as == 0 && Insn.isVirtual(call) && Members(call.name)
          case call: MethodInsnNode => passed(call, as)
          case lambda: InvokeDynamicInsnNode =>
            Insn.targetCall(lambda).exists(call => call.name != "<init>" && passed(call, as))
          case other => other.getOpcode == IFNULL || other.getOpcode == IFNONNULL
        }
      }
    }
    proven
  }

  /** Whether no override can run instead. */
  private def isBound(method: Method): Boolean = method.code.nonEmpty &&
    (method.has(ACC_STATIC | ACC_PRIVATE | ACC_FINAL) ||
      Modifier.isFinal(method.file.cls.getModifiers))
}
