package org.apache.spark.sql.dtc.generate.code

import org.apache.xbean.asm9.{ClassReader, ClassTooLargeException, ClassWriter}
import org.apache.xbean.asm9.{MethodTooLargeException, Type}
import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.tree._

import Body.{Switch, canThrow, isConditional, listed, takenFor}

/** Puts calls of `Probes` into a class. It adds no member, so serial versions stay as they are, and
  * it amends the stack map frames by hand, so it loads no class.
  */
object Weaver {
  private val Str = "Ljava/lang/String;"
  private val Obj = "Ljava/lang/Object;"

  /** A method that its probes would make too long for the JVM goes without them. */
  def woven(classBytes: Array[Byte]): Array[Byte] = woven(classBytes, Set("$deserializeLambda$"))

  private def woven(classBytes: Array[Byte], spared: Set[String]): Array[Byte] = {
    val node = new ClassNode
    new ClassReader(classBytes).accept(node, ClassReader.EXPAND_FRAMES)
    for (method <- listed(node.methods) if method.instructions.size > 0 && !spared(method.name))
      new Weaving(new Body(node, method)).weave()
    val writer = new ClassWriter(ClassWriter.COMPUTE_MAXS)
    try {
      node.accept(writer)
      writer.toByteArray
    } catch {
      case long: MethodTooLargeException => woven(classBytes, spared + long.getMethodName)
      case _: ClassTooLargeException     => classBytes
    }
  }

  private final class Weaving(body: Body) {
    private val method = body.method
    private val code = method.instructions

    /** A new local variable, with the site that this frame has reached. */
    private val reached = method.maxLocals

    def weave(): Unit = {
      code.toArray.foreach {
        case frame: FrameNode => frame.local = withReached(listed(frame.local))
        case _                => ()
      }
      for ((insn, index) <- body.code.zipWithIndex) {
        if (body.targets(index).exists(_ <= index)) before(insn, probe("looped", "()V"))
        if (!body.isQuiet) watch(insn, index)
        else if (insn.getOpcode >= IRETURN && insn.getOpcode <= RETURN)
          before(insn, probe("resume", "()V"))
      }
      if (!body.isQuiet) watchHandlers()
      val (start, end) = (new LabelNode, new LabelNode)
      val pause = if (body.isQuiet) Seq(probe("pause", "()V")) else Nil
      code.insert(list(reach(0, isCall = true) ++ pause :+ start))
      code.add(end)
      superCall match {
        case None       => watchExit(start, end, Nil)
        case Some(call) =>
          // The verifier lets no handler cover that call, nor one handler both of its sides.
          val (calling, called) = (new LabelNode, new LabelNode)
          code.insertBefore(call, calling)
          code.insert(call, called)
          watchExit(start, calling, Seq(UNINITIALIZED_THIS))
          watchExit(called, end, Nil)
      }
    }

    private def watch(insn: AbstractInsnNode, index: Int): Unit = insn match {
      case Switch(arms, _) =>
        val keys = arms.map { case (key, _) => s"${(key >>> 16).toChar}${key.toChar}" }.mkString
        val tell = probe("switched", s"(I$Str$Str)V")
        before(insn, new InsnNode(DUP), text(body.site(index)), text(keys), tell)
      case _ if isConditional(insn) => if (body.isProbed(index)) watchJump(insn, index)
      case _ if canThrow(insn) =>
        val isCall = insn.isInstanceOf[MethodInsnNode] || insn.getOpcode == ATHROW
        before(insn, reach(index, isCall): _*)
        body.lookup(index).foreach(watchLookup(insn.asInstanceOf[MethodInsnNode], index, _))
      case _ => ()
    }

    private def watchJump(jump: AbstractInsnNode, index: Int): Unit = {
      def marks(signs: Int*) = signs.map { sign =>
        text(s"${body.site(index)}|${takenFor(jump.getOpcode)(sign) == body.jumpsWhenTrue(index)}")
      }
      def ints = marks(-1, 0, 1) :+ probe("ints", s"(II$Str$Str$Str)V")
      def references = marks(0, 1) :+ probe("references", s"($Obj$Obj$Str$Str)V")
      val (copies, told) = jump.getOpcode match {
        case IFNULL | IFNONNULL    => (Seq(DUP, ACONST_NULL), references)
        case IF_ACMPEQ | IF_ACMPNE => (Seq(DUP2), references)
        case op if op <= IFLE      => (Seq(DUP, ICONST_0), ints)
        case _                     => (Seq(DUP2), ints)
      }
      before(jump, copies.map(new InsnNode(_)) ++ told: _*)
    }

    /** The other arguments, all references, wait in locals that no frame needs to know. */
    private def watchLookup(call: MethodInsnNode, index: Int, deciding: Int): Unit = {
      val spare = (0 to Type.getArgumentTypes(call.desc).length - deciding).map(_ + reached + 1)
      val copies = (if (deciding == 1) Seq(DUP, ACONST_NULL) else Seq(DUP2)).map(new InsnNode(_))
      val told = Seq(text(s"${body.site(index)}?"), probe("finds", s"($Obj$Obj$Str)V"))
      val back = spare.reverse.map(new VarInsnNode(ALOAD, _))
      before(call, spare.map(new VarInsnNode(ASTORE, _)) ++ copies ++ told ++ back: _*)
    }

    /** One that covers itself, as javac's for `synchronized` does, would catch a `Hang` for ever.
      */
    private def watchHandlers(): Unit = {
      import body.indexOf
      for ((label, uses) <- body.handlers.groupBy(_.handler)) {
        val first = indexOf(label)
        if (!uses.exists(use => indexOf(use.start) <= first && first < indexOf(use.end))) {
          val frame = Iterator
            .iterate[AbstractInsnNode](label)(_.getNext)
            .takeWhile(_.getOpcode < 0)
            .toVector
            .last
          code.insert(frame, list(threw))
        }
      }
    }

    private def watchExit(start: LabelNode, end: LabelNode, locals: Seq[AnyRef]): Unit = {
      val handler = new LabelNode
      val known = withReached(locals).toArray
      val frame = new FrameNode(F_NEW, known.length, known, 1, Array[AnyRef]("java/lang/Throwable"))
      val told = if (body.isQuiet) Seq(probe("resume", "()V")) else threw
      code.add(list(Seq(handler, frame) ++ told :+ new InsnNode(ATHROW)))
      method.tryCatchBlocks.add(new TryCatchBlockNode(start, end, handler, null))
    }

    /** In a constructor, the first call of one that answers no `new`. */
    private def superCall: Option[AbstractInsnNode] = if (method.name != "<init>") None
    else {
      val open = body.code.scanLeft(0) {
        case (count, call: MethodInsnNode) if call.name == "<init>" => count - 1
        case (count, insn) => if (insn.getOpcode == NEW) count + 1 else count
      }
      body.code.lift(open.indexOf(-1) - 1)
    }

    private def withReached(locals: Seq[AnyRef]): java.util.List[AnyRef] = {
      val used = locals.map(local => if (local == LONG || local == DOUBLE) 2 else 1).sum
      java.util.Arrays.asList(locals ++ Seq.fill(reached - used)(TOP) :+ "java/lang/String": _*)
    }

    private def reach(index: Int, isCall: Boolean): Seq[AbstractInsnNode] = {
      val told = if (isCall) Seq(probe("at", s"($Str)$Str")) else Nil
      text(body.site(index)) +: told :+ new VarInsnNode(ASTORE, reached)
    }

    private def threw: Seq[AbstractInsnNode] = Seq(
      new InsnNode(DUP),
      new VarInsnNode(ALOAD, reached),
      probe("threw", s"(Ljava/lang/Throwable;$Str)V")
    )

    private def before(insn: AbstractInsnNode, added: AbstractInsnNode*): Unit =
      code.insertBefore(insn, list(added))
  }

  private def text(value: String): AbstractInsnNode = new LdcInsnNode(value)

  private def probe(name: String, descriptor: String): AbstractInsnNode = {
    val owner = "org/apache/spark/sql/dtc/generate/code/Probes"
    new MethodInsnNode(INVOKESTATIC, owner, name, descriptor, false)
  }

  private def list(instructions: Seq[AbstractInsnNode]): InsnList = {
    val all = new InsnList
    instructions.foreach(all.add(_))
    all
  }
}
