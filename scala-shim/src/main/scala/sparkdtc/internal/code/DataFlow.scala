package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Type
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.compat.Converters._

/** Where the operands of each instruction of a method come from.
  *
  * A source is the index of the instruction that made a value, or `DataFlow.parameter(n)`. Loads,
  * stores, casts and stack shuffles pass values on, so they are never sources or consumers. Spark
  * ships ASM without its analysis package, hence this small interpreter. It counts in JVM words, of
  * which a long or a double takes two.
  */
private[code] final class DataFlow(method: Method) {
  import DataFlow._

  private val code = method.code
  private val frames = new Array[Frame](code.length)
  solve()

  /** For each source, the instructions that take it and the operand position it has there. */
  val consumers: Map[Int, Seq[(Int, Int)]] = {
    val uses = for {
      index <- code.indices
      (sources, position) <- operands(index).zipWithIndex
      source <- sources
    } yield source -> (index -> position)
    uses.groupMap(_._1)(_._2)
  }

  /** The possible sources of each operand, the receiver first. */
  def operands(index: Int): Seq[Sources] = (Option(frames(index)), code(index)) match {
    case (None, _)                         => Nil
    case (Some(frame), insn: IincInsnNode) => Seq(frame.locals(insn.`var`))
    case (Some(frame), insn) =>
      val sizes = effect(insn).takes
      val words = frame.stack.take(sizes.sum).reverse
      sizes.scanLeft(0)(_ + _).init.map(words)
  }

  /** The operand's value, if it is one constant on every path. */
  def constant(index: Int, position: Int): Option[Any] =
    operands(index).lift(position).map(_.toSeq).flatMap {
      case Seq(source) if source >= 0 => Insn.constant(code(source))
      case _                          => None
    }

  def stackIsEmptyBefore(index: Int): Boolean = frames(index) != null && frames(index).stack.isEmpty

  private def solve(): Unit = {
    val pending = mutable.BitSet.empty
    def flowTo(index: Int, frame: Frame): Unit = if (index < code.length) {
      val merged = if (frames(index) == null) frame else frames(index).merge(frame)
      if (merged != frames(index)) {
        frames(index) = merged
        pending += index
      }
    }
    val handlers = method.node.tryCatchBlocks.asScala.toVector.map { block =>
      (method.target(block.start) until method.target(block.end), method.target(block.handler))
    }
    val arguments = method.parameters.zipWithIndex.flatMap { case (argument, position) =>
      Vector.fill(argument.getSize)(Set(parameter(position)))
    }
    flowTo(0, Frame(arguments.padTo(method.node.maxLocals, Set.empty[Int]), Nil))
    while (pending.nonEmpty) {
      val index = pending.head
      pending -= index
      val before = frames(index)
      for ((covered, handler) <- handlers if covered.contains(index)) {
        flowTo(handler, before.copy(stack = List(Set.empty)))
      }
      val after = step(index, before)
      Insn.labels(code(index)).foreach(label => flowTo(method.target(label), after))
      if (fallsThrough(code(index).getOpcode)) flowTo(index + 1, after)
    }
  }

  private def step(index: Int, frame: Frame): Frame = code(index) match {
    case insn: VarInsnNode =>
      val wide = Set(LLOAD, DLOAD, LSTORE, DSTORE)(insn.getOpcode)
      val size = if (wide) 2 else 1
      if (insn.getOpcode <= ALOAD) frame.push(frame.locals(insn.`var`), size)
      else Frame(frame.locals.updated(insn.`var`, frame.stack.head), frame.stack.drop(size))
    case insn: IincInsnNode => frame.copy(locals = frame.locals.updated(insn.`var`, Set(index)))
    case insn if Shuffles.contains(insn.getOpcode) =>
      val (taken, order) = Shuffles(insn.getOpcode)
      frame.copy(stack = order.map(frame.stack) ::: frame.stack.drop(taken))
    case insn =>
      val Effect(takes, gives) = effect(insn)
      frame.copy(stack = frame.stack.drop(takes.sum)).push(Set(index), gives)
  }
}

private[code] object DataFlow {
  type Sources = Set[Int]

  def parameter(position: Int): Int = -1 - position

  private final case class Frame(locals: Vector[Sources], stack: List[Sources]) {
    def push(value: Sources, words: Int): Frame = copy(stack = List.fill(words)(value) ::: stack)

    def merge(other: Frame): Frame =
      Frame(locals.zip(other.locals).map(union), stack.zip(other.stack).map(union))

    private def union(pair: (Sources, Sources)): Sources = pair._1 | pair._2
  }

  /** The sizes in words of an instruction's operands and of its result. */
  private final case class Effect(takes: List[Int], gives: Int)

  /** Words taken from the top of the stack, and which of them go back, top first. */
  private val Shuffles: Map[Int, (Int, List[Int])] = Map(
    POP -> (1 -> Nil),
    POP2 -> (2 -> Nil),
    DUP -> (1 -> List(0, 0)),
    DUP_X1 -> (2 -> List(0, 1, 0)),
    DUP_X2 -> (3 -> List(0, 1, 2, 0)),
    DUP2 -> (2 -> List(0, 1, 0, 1)),
    DUP2_X1 -> (3 -> List(0, 1, 2, 0, 1)),
    DUP2_X2 -> (4 -> List(0, 1, 2, 3, 0, 1)),
    SWAP -> (2 -> List(1, 0))
  )

  private val Fixed: Map[Int, Effect] = {
    def rows(gives: Int, takes: Int*)(opcodes: Int*) = opcodes.map(_ -> Effect(takes.toList, gives))
    Seq(
      rows(1)(ACONST_NULL, FCONST_0, FCONST_1, FCONST_2, BIPUSH, SIPUSH, NEW, JSR),
      rows(1)(ICONST_M1 to ICONST_5: _*),
      rows(2)(LCONST_0, LCONST_1, DCONST_0, DCONST_1),
      rows(1, 1, 1)(IALOAD, FALOAD, AALOAD, BALOAD, CALOAD, SALOAD, FCMPL, FCMPG),
      rows(1, 1, 1)(IADD, ISUB, IMUL, IDIV, IREM, ISHL, ISHR, IUSHR, IAND, IOR, IXOR),
      rows(1, 1, 1)(FADD, FSUB, FMUL, FDIV, FREM),
      rows(2, 1, 1)(LALOAD, DALOAD),
      rows(0, 1, 1, 1)(IASTORE, FASTORE, AASTORE, BASTORE, CASTORE, SASTORE),
      rows(0, 1, 1, 2)(LASTORE, DASTORE),
      rows(2, 2, 2)(LADD, LSUB, LMUL, LDIV, LREM, LAND, LOR, LXOR, DADD, DSUB, DMUL, DDIV, DREM),
      rows(2, 2, 1)(LSHL, LSHR, LUSHR),
      rows(1, 1)(INEG, FNEG, I2F, F2I, I2B, I2C, I2S, NEWARRAY, ANEWARRAY, ARRAYLENGTH, INSTANCEOF),
      rows(2, 2)(LNEG, DNEG, L2D, D2L),
      rows(2, 1)(I2L, I2D, F2L, F2D),
      rows(1, 2)(L2I, L2F, D2I, D2F),
      rows(1, 2, 2)(LCMP, DCMPL, DCMPG),
      rows(0, 1)(IFEQ, IFNE, IFLT, IFGE, IFGT, IFLE, IFNULL, IFNONNULL, TABLESWITCH, LOOKUPSWITCH),
      rows(0, 1)(IRETURN, FRETURN, ARETURN, ATHROW, MONITORENTER, MONITOREXIT),
      rows(0, 1, 1)(IF_ICMPEQ to IF_ACMPNE: _*),
      rows(0, 2)(LRETURN, DRETURN)
    ).flatten.toMap
  }

  private def effect(insn: AbstractInsnNode): Effect = insn match {
    case field: FieldInsnNode =>
      val size = Type.getType(field.desc).getSize
      val receiver = if (Insn.isStatic(field)) Nil else List(1)
      if (Insn.reads(field)) Effect(receiver, size) else Effect(receiver :+ size, 0)
    case call: MethodInsnNode          => calling(call.desc, call.getOpcode != INVOKESTATIC)
    case call: InvokeDynamicInsnNode   => calling(call.desc, hasReceiver = false)
    case array: MultiANewArrayInsnNode => Effect(List.fill(array.dims)(1), 1)
    case ldc: LdcInsnNode =>
      Effect(Nil, if (ldc.cst.isInstanceOf[Long] || ldc.cst.isInstanceOf[Double]) 2 else 1)
    case _ => Fixed.getOrElse(insn.getOpcode, Effect(Nil, 0))
  }

  private def calling(descriptor: String, hasReceiver: Boolean): Effect = {
    val arguments = Type.getArgumentTypes(descriptor).toList.map(_.getSize)
    Effect(if (hasReceiver) 1 :: arguments else arguments, Type.getReturnType(descriptor).getSize)
  }

  private def fallsThrough(opcode: Int): Boolean =
    !(opcode >= GOTO && opcode <= RETURN || opcode == ATHROW)
}
