package sparkdtc.internal.code

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Handle
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.compat.Converters._

/** Questions about single instructions. */
private[code] object Insn {
  def reads(insn: FieldInsnNode): Boolean =
    insn.getOpcode == GETFIELD || insn.getOpcode == GETSTATIC

  def isStatic(insn: FieldInsnNode): Boolean =
    insn.getOpcode == GETSTATIC || insn.getOpcode == PUTSTATIC

  def movesLocal(insn: AbstractInsnNode): Boolean = insn.isInstanceOf[VarInsnNode]

  def isVirtual(call: MethodInsnNode): Boolean =
    call.getOpcode == INVOKEVIRTUAL || call.getOpcode == INVOKEINTERFACE

  /** The method that a lambda made here will run. Before 2.13.18, scalac crashes on a partial
    * function in a method whose name starts with "lambda", so no such method may have that name.
    */
  def target(insn: InvokeDynamicInsnNode): Option[Handle] =
    if (insn.bsm.getOwner != "java/lang/invoke/LambdaMetafactory") None
    else insn.bsmArgs.collectFirst { case handle: Handle => handle }

  def targetCall(insn: InvokeDynamicInsnNode): Option[MethodInsnNode] =
    target(insn).map(of).collect { case call: MethodInsnNode => call }

  /** The instruction that does what a method handle does. */
  def of(handle: Handle): AbstractInsnNode = {
    def field(opcode: Int) =
      new FieldInsnNode(opcode, handle.getOwner, handle.getName, handle.getDesc)
    def call(opcode: Int) =
      new MethodInsnNode(opcode, handle.getOwner, handle.getName, handle.getDesc)
    handle.getTag match {
      case H_GETFIELD                           => field(GETFIELD)
      case H_GETSTATIC                          => field(GETSTATIC)
      case H_PUTFIELD                           => field(PUTFIELD)
      case H_PUTSTATIC                          => field(PUTSTATIC)
      case H_INVOKESTATIC                       => call(INVOKESTATIC)
      case H_INVOKESPECIAL | H_NEWINVOKESPECIAL => call(INVOKESPECIAL)
      case _                                    => call(INVOKEVIRTUAL)
    }
  }

  def calling(method: Method): MethodInsnNode = {
    val opcode = if (method.isStatic) INVOKESTATIC else INVOKEVIRTUAL
    new MethodInsnNode(opcode, method.file.node.name, method.name, method.node.desc)
  }

  def constant(insn: AbstractInsnNode): Option[Any] = insn match {
    case ldc: LdcInsnNode                                => Some(ldc.cst)
    case push: IntInsnNode if push.getOpcode != NEWARRAY => Some(push.operand)
    case _ =>
      insn.getOpcode match {
        case op if op >= ICONST_M1 && op <= ICONST_5 => Some(op - ICONST_0)
        case op @ (LCONST_0 | LCONST_1)              => Some((op - LCONST_0).toLong)
        case op @ (FCONST_0 | FCONST_1 | FCONST_2)   => Some((op - FCONST_0).toFloat)
        case op @ (DCONST_0 | DCONST_1)              => Some((op - DCONST_0).toDouble)
        case _                                       => None
      }
  }

  /** Where a jump or a switch can go. */
  def labels(insn: AbstractInsnNode): Seq[LabelNode] = insn match {
    case jump: JumpInsnNode           => Seq(jump.label)
    case switch: TableSwitchInsnNode  => switch.dflt +: switch.labels.asScala.toSeq
    case switch: LookupSwitchInsnNode => switch.dflt +: switch.labels.asScala.toSeq
    case _                            => Nil
  }
}
