package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Type
import org.apache.xbean.asm9.tree._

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
