package sparkdtc.internal.code

import java.lang.{Double => JavaDouble, Float => JavaFloat}

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.{Handle, Type}
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.key.HashAlgorithm.Sha256

/** A run of instructions: a whole method, or one statement of a static initialiser. */
private[code] final class Body(val method: Method, val from: Int, val until: Int) {
  def indices: Range = from until until

  /** The names of the methods and fields that it uses, and where. */
  lazy val members: Seq[(String, (Method, Int))] =
    indices.map(at => method.code(at) -> at).collect {
      case (call: MethodInsnNode, at)  => call.name -> (method -> at)
      case (access: FieldInsnNode, at) => access.name -> (method -> at)
    }

  lazy val print: Fingerprint = Fingerprint.ofBody(this)

  /** Covers this code and every lambda, local def and anonymous class inside it. */
  def digest: String = print.digest
}

/** The digest of some code with a hole for each thing that the compiler numbered.
  *
  * @param holes
  *   the anonymous methods and classes that the code mentions, in order
  */
private[code] final class Fingerprint(
    val local: String,
    val holes: Seq[Either[Method, ClassFile]]
) {
  lazy val digest: String = Fingerprint.deep(this)
}

private[code] object Fingerprint {

  /** Fills the holes. Anonymous things are renumbered in the order in which a walk from the root
    * finds them, which depends on structure alone and copes with cycles.
    */
  private def deep(root: Fingerprint): String =
    if (root.holes.isEmpty) root.local
    else {
      val numbers = mutable.HashMap(root -> 0)
      val pending = mutable.Queue(root)
      val hasher = Sha256.hasher()
      while (pending.nonEmpty) {
        val next = pending.dequeue()
        hasher.text(next.local)
        for (hole <- next.holes.map(_.fold(_.body.print, _.print))) {
          if (!numbers.contains(hole)) {
            numbers(hole) = numbers.size
            pending += hole
          }
          hasher.number(numbers(hole).toLong)
        }
      }
      hasher.hex()
    }

  def ofBody(body: Body): Fingerprint = {
    val printer = new Printer(body.method.file)
    printer.body(body)
    printer.result()
  }

  /** An anonymous class counts as a whole. */
  def ofClass(file: ClassFile): Fingerprint = {
    val printer = new Printer(file)
    (file.node.superName +: file.node.interfaces.asScala).foreach(printer.className)
    Option(file.node.signature).foreach(printer.types)
    for (field <- file.fields) printer.declaration(field)
    for (method <- file.methods if !method.isAnonymous && method.name != "$deserializeLambda$") {
      printer.text(method.name)
      printer.body(method.body)
    }
    printer.result()
  }
}

/** Writes code in a form free of line numbers, local names and the compiler's counters. */
private final class Printer(file: ClassFile) {
  private val out = new StringBuilder
  private val holes = Vector.newBuilder[Either[Method, ClassFile]]

  def result(): Fingerprint = new Fingerprint(Sha256.of(out.result()), holes.result())

  def text(value: String): Unit = out.append(value.length).append(':').append(value)
  def className(name: String): Unit = if (name.startsWith("[")) types(name) else text(hide(name))

  def declaration(field: Field): Unit = {
    number(field.node.access & (ACC_STATIC | ACC_TRANSIENT))
    types(field.node.desc)
    text(fieldName(file.node.name, field.name))
  }

  def body(body: Body): Unit = {
    val method = body.method
    val ignored = Noise.in(body)
    val position = body.indices.scanLeft(0)((count, at) => if (ignored(at)) count else count + 1)
    def label(target: LabelNode): Unit = number(position(method.target(target) - body.from))

    // The slots of an initialiser's locals depend on the statements before this one.
    val fixedSlots = method.parameters.map(_.getSize).sum
    val slots = mutable.HashMap.empty[Int, Int]
    def slot(n: Int): Unit =
      number(if (n < fixedSlots) n else slots.getOrElseUpdate(n, fixedSlots + slots.size))

    number(method.node.access & (ACC_STATIC | ACC_SYNCHRONIZED | ACC_NATIVE | ACC_ABSTRACT))
    types(method.node.desc)
    for (index <- body.indices if !ignored(index)) {
      val insn = method.code(index)
      out.append('\n')
      number(insn.getOpcode)
      operands(insn, slot)
      Insn.labels(insn).foreach(label)
    }
    for (block <- method.node.tryCatchBlocks.asScala) {
      if (body.indices.contains(method.target(block.start))) {
        out.append("\ncatch")
        Seq(block.start, block.end, block.handler).foreach(label)
        Option(block.`type`).foreach(className)
      }
    }
    out.append("\nend")
  }

  private def operands(insn: AbstractInsnNode, slot: Int => Unit): Unit = insn match {
    case local: VarInsnNode           => slot(local.`var`)
    case push: IntInsnNode            => number(push.operand)
    case typed: TypeInsnNode          => className(typed.desc)
    case ldc: LdcInsnNode             => constant(ldc.cst)
    case switch: TableSwitchInsnNode  => number(switch.min)
    case switch: LookupSwitchInsnNode => switch.keys.forEach(number(_))
    case call: MethodInsnNode         => callee(call)
    case increment: IincInsnNode =>
      slot(increment.`var`)
      number(increment.incr)
    case array: MultiANewArrayInsnNode =>
      types(array.desc)
      number(array.dims)
    case field: FieldInsnNode =>
      className(field.owner)
      text(fieldName(field.owner, field.name))
      types(field.desc)
    case call: InvokeDynamicInsnNode =>
      text(call.name)
      types(call.desc)
      constant(call.bsm)
      call.bsmArgs.foreach(constant)
    case _ => ()
  }

  private def callee(call: MethodInsnNode): Unit = {
    val declared = if (Names.isNumberedMethod(call.name)) file.sibling(call.owner) else None
    declared.flatMap(_.method(call.name + call.desc)).filter(_.isAnonymous) match {
      case Some(method) =>
        holes += Left(method)
        out.append('?')
      case None =>
        className(call.owner)
        text(if (call.name.endsWith("$$$outer")) "$outer" else call.name)
        types(call.desc)
    }
  }

  private def constant(value: Any): Unit = {
    text(value.getClass.getSimpleName)
    value match {
      case handle: Handle =>
        number(handle.getTag)
        operands(Insn.of(handle), _ => ())
      case tpe: Type      => types(tpe.getDescriptor)
      case float: Float   => number(JavaFloat.floatToRawIntBits(float))
      case double: Double => text(JavaDouble.doubleToRawLongBits(double).toString)
      case other          => text(other.toString)
    }
  }

  /** Captured variables become fields named after them, and `val (a, b) =` adds an `x$1`. */
  private def fieldName(owner: String, name: String): String = {
    val captured = Names.isNumberedField(name) || name.startsWith("val$")
    val declared = if (captured) file.sibling(owner).flatMap(_.field(name)) else None
    declared.fold(name) { field =>
      if (!field.isStatic) "#" + field.file.fields.indexOf(field)
      else if (name.startsWith("x$")) "x$"
      else name
    }
  }

  def types(descriptor: String): Unit = text(Names.replaceClasses(descriptor)(hide))

  private def hide(name: String): String = {
    val declared = if (Names.mayBeAnonymous(name)) file.sibling(name) else None
    declared.filter(_.isAnonymous).fold(name) { anonymous =>
      holes += Right(anonymous)
      "?"
    }
  }

  private def number(value: Int): Unit = out.append(value).append(' ')
}

/** Finds instructions that change with unrelated edits and cannot change a result. */
private object Noise {
  def in(body: Body): Set[Int] = body.indices.flatMap { index =>
    val code = body.method.code
    code(index) match {
      // Which bit marks a lazy val as set depends on the other lazy vals of the class.
      case bitmap: FieldInsnNode if bitmap.name.startsWith("bitmap$") =>
        if (Insn.reads(bitmap)) index to code.indexWhere(endsBitTest, index)
        else code.lastIndexWhere(!isPartOfBitUpdate(_), index - 1) + 1 to index
      // ScalaTest's macros pass the file, path and line of each assertion.
      case call: MethodInsnNode if call.owner.startsWith("org/scalactic/source/Position") =>
        val arguments = index - 3 until index
        val literal = index >= 3 && arguments.forall(at => Insn.constant(code(at)).isDefined)
        if (literal) arguments else Nil
      case _ => Nil
    }
  }.toSet

  private def endsBitTest(insn: AbstractInsnNode): Boolean = insn match {
    case field: FieldInsnNode => !Insn.reads(field)
    case _                    => insn.isInstanceOf[JumpInsnNode]
  }

  private def isPartOfBitUpdate(insn: AbstractInsnNode): Boolean = insn match {
    case field: FieldInsnNode => field.name.startsWith("bitmap$")
    case _ => Insn.constant(insn).isDefined || Set(ALOAD, IOR, LOR, I2B)(insn.getOpcode)
  }
}
