package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.{Handle, Type}
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.compat.Converters._

/** A method, with what has been worked out about it so far. */
private[code] final class Method(val file: ClassFile, val node: MethodNode) {
  val name: String = node.name
  val signature: String = node.name + node.desc

  private lazy val listing = Listing(node)

  /** The instructions, without labels and line numbers. */
  def code: Array[AbstractInsnNode] = listing.code

  /** The index in `code` that a label stands before. */
  def target(label: LabelNode): Int = listing.targets(label)

  lazy val body: Body = new Body(this, 0, code.length)
  lazy val flow: DataFlow = new DataFlow(this)

  def has(flag: Int): Boolean = (node.access & flag) != 0
  def isStatic: Boolean = has(ACC_STATIC)
  def isLazyInitialiser: Boolean = name.contains("$lzycompute")
  def isTraitValSetter: Boolean = name.contains("$_setter_$")

  /** A lambda's body or a local def: it counts by structure, inside the digest of its callers. */
  lazy val isAnonymous: Boolean =
    has(ACC_STATIC | ACC_PRIVATE | ACC_FINAL) && Names.isNumberedMethod(name)

  /** The trait whose method this one only hands over to. */
  lazy val forwardsTo: Option[String] = code.span(Insn.movesLocal) match {
    case (loads, Array(call: MethodInsnNode, _)) if call.name == name + "$" =>
      val slots = loads.toSeq.collect { case load: VarInsnNode => load.`var` }
      Option.when(slots == parameters.scanLeft(0)(_ + _.getSize).init)(call.owner)
    case _ => None
  }

  /** The field that this method only returns. */
  lazy val returnedField: Option[String] = code.filterNot(Insn.movesLocal) match {
    case Array(read: FieldInsnNode, _) if Insn.reads(read) => Some(read.name)
    case _                                                 => None
  }

  /** The types of the values that a call passes, with `this` first. */
  lazy val parameters: Vector[Type] =
    Option.unless(isStatic)(Type.getObjectType(file.node.name)).toVector ++
      Type.getArgumentTypes(node.desc)

  lazy val label: String =
    if (file.isAnonymous) s"closure in ${file.label}"
    else {
      val overloaded = file.methods.exists { other =>
        other.name == name && (other ne this) && !other.has(ACC_BRIDGE)
      }
      val types = Type.getArgumentTypes(node.desc).map(arg => Names.ofClass(arg.getClassName))
      Names.ofMember(file.node.name, name) + (if (overloaded) types.mkString("(", ", ", ")")
                                              else "")
    }

  def line(index: Int): Int = listing.lines.lift(index).getOrElse(0)
  def firstLine: Int = listing.lines.find(_ > 0).getOrElse(0)
  def site: Option[String] = file.site(firstLine)
  def site(index: Int): Option[String] = file.site(line(index))
}

private final case class Listing(
    code: Array[AbstractInsnNode],
    lines: Array[Int],
    targets: Map[LabelNode, Int]
)

private object Listing {
  def apply(method: MethodNode): Listing = {
    val code = mutable.ArrayBuffer.empty[AbstractInsnNode]
    val lines = mutable.ArrayBuffer.empty[Int]
    val targets = Map.newBuilder[LabelNode, Int]
    var line = 0
    method.instructions.toArray.foreach {
      case label: LabelNode       => targets += label -> code.length
      case number: LineNumberNode => line = number.line
      case insn =>
        code += insn
        lines += line
    }
    Listing(code.toArray, lines.toArray, targets.result())
  }
}

private[code] final class Field(val file: ClassFile, val node: FieldNode) {
  val name: String = node.name

  def has(flag: Int): Boolean = (node.access & flag) != 0
  def isStatic: Boolean = has(ACC_STATIC)
  def isModule: Boolean = name == "MODULE$"
  def isBitmap: Boolean = name.startsWith("bitmap$")
  def label: String = Names.ofMember(file.node.name, name)

  /** Whether code can assign it after its owner was made. Scala leaves `final` off lazy vals and
    * the vals of traits, so the flag alone does not tell.
    */
  lazy val isVariable: Boolean = !has(ACC_FINAL) && !isBitmap && {
    val first = if (isStatic) "<clinit>" else "<init>"
    // Java's nested classes assign each other's private fields directly.
    val isNested = file.node.nestHostClass != null || file.node.nestMembers != null
    !has(ACC_PRIVATE) || isNested || file.writers.getOrElse(name, Nil).exists { writer =>
      val computesIt = writer.name.startsWith(name.stripSuffix("$module") + "$lzycompute")
      writer.name != first && !computesIt && !writer.isTraitValSetter
    }
  }

  lazy val depth: Depth = Depth.of(Option(node.signature).getOrElse(node.desc))
}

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
