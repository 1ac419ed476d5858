package org.apache.spark.sql.dtc.generate.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.tree._

/** A method as it was compiled. All that the weaver and the translator must agree on is decided
  * here: where the sites are, their ids, and which way of a jump is called true.
  */
private[code] final class Body(val owner: ClassNode, val method: MethodNode) {
  import Body._

  private val nodes = method.instructions.toArray.toVector

  /** Without labels, lines and frames. An index is a position in this. */
  val code: Vector[AbstractInsnNode] = nodes.filter(_.getOpcode >= 0)

  val indexOf: Map[AbstractInsnNode, Int] =
    nodes.zip(nodes.scanLeft(0)((at, node) => if (node.getOpcode >= 0) at + 1 else at)).toMap

  val handlers: Vector[TryCatchBlockNode] = listed(method.tryCatchBlocks)

  private val prefix = s"${dotted(owner.name)}.${method.name.replace('|', '_')}" +
    s"#${owner.methods.indexOf(method)}"

  /** Libraries and the JVM call it when they please, so it leaves no marks, nor do its callees. */
  val isQuiet: Boolean = method.name == "<clinit>" || method.name.contains(Lazy) ||
    CalledUnseen(method.name + method.desc)

  private val guardsLazyValue = code.exists {
    case call: MethodInsnNode => call.name.contains(Lazy)
    case _                    => false
  }

  def site(index: Int): String = s"$prefix@$index"

  def line(index: Int): Int = {
    val starts = nodes.collect { case start: LineNumberNode => start }
    starts.takeWhile(indexOf(_) <= index).lastOption.orElse(starts.headOption).fold(0)(_.line)
  }

  def variable(slot: Int, index: Int): Option[LocalVariableNode] =
    listed(method.localVariables).find { local =>
      local.index == slot && indexOf(local.start) <= index && index < indexOf(local.end)
    }

  /** The indices that an instruction may jump to. */
  def targets(index: Int): Seq[Int] = code(index) match {
    case jump: JumpInsnNode => Seq(indexOf(jump.label))
    case Switch(arms, rest) => (arms.map(_._2) :+ rest).map(indexOf)
    case _                  => Nil
  }

  lazy val joins: Set[Int] =
    (code.indices.flatMap(targets) ++ handlers.map(one => indexOf(one.handler))).toSet

  /** Whether a conditional jump is the user's, and not the compiler's own bookkeeping. */
  def isProbed(index: Int): Boolean = !guardsLazyValue && {
    val testsNull = code(index).getOpcode == IFNULL || code(index).getOpcode == IFNONNULL
    code(index - 1) match {
      case load: VarInsnNode if testsNull =>
        listed(method.localVariables).isEmpty || variable(load.`var`, index - 1).isDefined
      case call: MethodInsnNode if call.owner.contains("UnapplySeqWrapper") => false
      case call: MethodInsnNode if call.name == "equals"                    => !confirmsHash(index)
      case other => other.getOpcode != DUP
    }
  }

  /** Falling through is true, but for the jumps that close a loop or cut an `||` short. */
  def jumpsWhenTrue(index: Int): Boolean = {
    val target = targets(index).head
    target <= index ||
    (target - 1 > index && isConditional(code(target - 1)) && !jumpsWhenTrue(target - 1))
  }

  /** A call such as `getOrElse` is a branch too. This is how many of its operands decide it: an
    * option, or a map and a key.
    */
  def lookup(index: Int): Option[Int] = code(index) match {
    case call: MethodInsnNode if call.getOpcode != INVOKESTATIC =>
      if (call.owner == "scala/Option" && OptionBranches(call.name)) Some(1)
      else if (call.owner.matches("scala/collection/.*Map") && call.name.startsWith("getOrElse"))
        Some(2)
      else None
    case _ => None
  }

  /** For a switch on a string's hash code, the strings that it looks for. */
  def switchedTexts(index: Int): Seq[String] = (code(index), code.lift(index - 1)) match {
    case (Switch(arms, _), Some(call: MethodInsnNode)) if call.name == "hashCode" =>
      val keys = arms.map(_._1).toSet
      code.collect { case Text(text) if keys(text.hashCode) => text }.distinct
    case _ => Nil
  }

  private lazy val hashArms: Set[Int] =
    code.indices.filter(switchedTexts(_).nonEmpty).flatMap(targets(_).init).toSet

  private def confirmsHash(index: Int): Boolean = hashArms(index - 3)
}

private[code] object Body {
  private val Lazy = "$lzycompute"
  private val OptionBranches =
    "getOrElse orElse fold map flatMap foreach exists forall filter".split(' ').toSet
  private val CalledUnseen =
    Set("equals(Ljava/lang/Object;)Z", "hashCode()I", "toString()Ljava/lang/String;")

  def dotted(internalName: String): String = internalName.replace('/', '.')

  /** The converters of Scala 2.12 and 2.13 have no name in common that is not deprecated. */
  def listed[A](items: java.lang.Iterable[A]): Vector[A] = {
    val all = mutable.ArrayBuffer.empty[A]
    if (items != null) items.forEach(item => all += item)
    all.toVector
  }

  def isConditional(insn: AbstractInsnNode): Boolean =
    insn.isInstanceOf[JumpInsnNode] && insn.getOpcode != GOTO && insn.getOpcode != JSR

  /** The signs of `left - right` for which a conditional jump is taken. References give 0 or not.
    */
  def takenFor(opcode: Int): Set[Int] = opcode match {
    case IFEQ | IF_ICMPEQ | IF_ACMPEQ | IFNULL    => Set(0)
    case IFNE | IF_ICMPNE | IF_ACMPNE | IFNONNULL => Set(-1, 1)
    case IFLT | IF_ICMPLT                         => Set(-1)
    case IFGE | IF_ICMPGE                         => Set(0, 1)
    case IFGT | IF_ICMPGT                         => Set(1)
    case _                                        => Set(-1, 0)
  }

  /** Whether it can throw, but for errors of linkage and memory. */
  def canThrow(insn: AbstractInsnNode): Boolean = insn.getOpcode match {
    case IDIV | IREM | LDIV | LREM | CHECKCAST | ATHROW | MONITORENTER => true
    case op =>
      (op >= IALOAD && op <= SALOAD) || (op >= IASTORE && op <= SASTORE) ||
      (op >= GETFIELD && op <= ARRAYLENGTH && op != NEW) || op == MULTIANEWARRAY
  }

  object Text {
    def unapply(insn: AbstractInsnNode): Option[String] = insn match {
      case load: LdcInsnNode => Some(load.cst).collect { case text: String => text }
      case _                 => None
    }
  }

  /** The value that an instruction pushes, if it is a constant. */
  object Literal {
    def unapply(insn: AbstractInsnNode): Option[Any] = (insn, insn.getOpcode) match {
      case (load: LdcInsnNode, _)                       => Some(load.cst)
      case (push: IntInsnNode, BIPUSH | SIPUSH)         => Some(push.operand)
      case (_, ACONST_NULL)                             => Some(null)
      case (_, op) if op >= ICONST_M1 && op <= ICONST_5 => Some(op - ICONST_0)
      case (_, op @ (LCONST_0 | LCONST_1))              => Some((op - LCONST_0).toLong)
      case (_, op @ (FCONST_0 | FCONST_1 | FCONST_2))   => Some((op - FCONST_0).toFloat)
      case (_, op @ (DCONST_0 | DCONST_1))              => Some((op - DCONST_0).toDouble)
      case _                                            => None
    }
  }

  /** The keys with their arms, and the default. A table's gaps are left out. */
  object Switch {
    def unapply(insn: AbstractInsnNode): Option[(Seq[(Int, LabelNode)], LabelNode)] = {
      def of(keys: Seq[Int], labels: java.util.List[LabelNode], rest: LabelNode) =
        Some((keys.zip(listed(labels)).filter(_._2 ne rest), rest))
      insn match {
        case table: TableSwitchInsnNode => of(table.min to table.max, table.labels, table.dflt)
        case lookup: LookupSwitchInsnNode =>
          of(listed(lookup.keys).map(_.intValue), lookup.labels, lookup.dflt)
        case _ => None
      }
    }
  }
}
