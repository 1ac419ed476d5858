package org.apache.spark.sql.dtc.generate.code

import scala.collection.mutable

import org.apache.spark.sql.dtc.generate.Expr._
import org.apache.xbean.asm9.{Handle, Type}
import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.tree._
import org.json4s._

import Body._
import Jvm._

/** One method as `blocks`. Local variables become `l0`, `l1` and so on, and the operand stack `s0`,
  * `s1` and so on, one for each value whatever its width.
  */
private[code] final class Translation(routines: Routines, body: Body, isQuiet: Boolean) {
  import Translation._
  import body.{code, indexOf}

  private val wording = new Wording(body)

  val parameters: Seq[String] = {
    val receiver = if ((body.method.access & ACC_STATIC) == 0) Seq(1) else Nil
    val widths = receiver ++ Type.getArgumentTypes(body.method.desc).map(_.getSize)
    widths.scanLeft(0)(_ + _).init.map(slot => s"l$slot")
  }

  private val starts: Vector[Int] = {
    val afterJumps = code.indices.filter(body.targets(_).nonEmpty).map(_ + 1)
    val ranges = body.handlers.flatMap(one => Seq(indexOf(one.start), indexOf(one.end)))
    (Vector(0) ++ body.joins ++ afterJumps ++ ranges).filter(_ < code.size).distinct.sorted
  }

  private val entered = mutable.Set.empty[Int]
  private val waiting = mutable.Queue.empty[(Int, Vector[Operand])]

  def expression: JValue = {
    val blocks = mutable.Map.empty[Int, JValue]
    // A call that is ended for its length has the mark of whatever site it has reached.
    for (index <- code.indices if index == 0 || canThrow(code(index)))
      placed(body.site(index), body.line(index), None)
    jump(0, Vector.empty)
    while (waiting.nonEmpty) {
      val (start, stack) = waiting.dequeue()
      blocks(start) = guarded(start, new Block(stack).from(start))
    }
    expr("blocks", "blocks" -> array(starts.map(blocks.getOrElse(_, Null))))
  }

  private def jump(index: Int, stack: Vector[Operand]): JValue = {
    if (entered.add(index)) waiting.enqueue(index -> stack)
    goto(starts.indexOf(index))
  }

  private def guarded(start: Int, block: JValue): JValue = {
    val catches = body.handlers
      .filter(one => indexOf(one.start) <= start && start < indexOf(one.end))
      .map { one =>
        obj(
          "types" -> Option(one.`type`).fold[JValue](JNothing)(name => texts(Seq(dotted(name)))),
          "name" -> JString("s0"),
          "body" -> jump(indexOf(one.handler), Vector(Narrow))
        )
      }
    if (catches.isEmpty) block else expr("try", "body" -> block, "catches" -> array(catches))
  }

  private def placed(id: String, line: Int, text: => Option[String]): Option[String] =
    if (isQuiet) None
    else {
      routines.place(id, body, line, text)
      Some(id)
    }

  private final class Block(private var stack: Vector[Operand]) {
    private val steps = mutable.ArrayBuffer.empty[JValue]
    private var index = 0
    private var isEnded = false

    def from(start: Int): JValue = {
      index = start
      while (!isEnded) {
        translate(code(index))
        index += 1
        if (!isEnded && starts.contains(index)) end(jump(index, stack))
      }
      sequence(steps.toVector)
    }

    private def site: Option[String] =
      placed(body.site(index), body.line(index), wording.action(index))

    private def failing(name: String, args: Seq[JValue], detail: String): JValue =
      op(name, args, "site" -> optional(site), "detail" -> JString(detail))

    private def end(last: JValue): Unit = {
      steps += last
      isEnded = true
    }

    private def pop(count: Int): Seq[JValue] = {
      stack = stack.dropRight(count)
      (0 until count).map(at => get(s"s${stack.size + at}"))
    }

    private def push(value: JValue, operand: Operand): Unit = {
      steps += set(s"s${stack.size}", value)
      stack :+= operand
    }

    private def give(value: JValue, kind: Type): Unit =
      if (kind.getSize == 0) steps += value else push(value, Operand(kind.getSize))

    private def give(value: JValue, letter: Char): Unit =
      push(value, if (letter == 'J' || letter == 'D') Wide else Narrow)

    private def translate(insn: AbstractInsnNode): Unit = insn match {
      case Literal(value) =>
        val isWide = value.isInstanceOf[Long] || value.isInstanceOf[Double]
        val known = value match {
          case kind: Type =>
            record("java.lang.Class", Nil, Seq("name" -> literal("text", kind.getClassName)))
          case _ => routines.constants.of(value)
        }
        push(known, if (isWide) Wide else Narrow)
      case local: VarInsnNode if local.getOpcode <= ALOAD =>
        give(get(s"l${local.`var`}"), Letters(local.getOpcode - ILOAD))
      case local: VarInsnNode => steps += set(s"l${local.`var`}", pop(1).head)
      case add: IincInsnNode =>
        val name = s"l${add.`var`}"
        steps += set(
          name,
          op("add", Seq(get(name), literal("int", add.incr)), "detail" -> JString("I"))
        )
      case field: FieldInsnNode           => access(field)
      case call: MethodInsnNode           => invoke(call)
      case dynamic: InvokeDynamicInsnNode => link(dynamic)
      case Switch(arms, rest)             => choose(arms, rest)
      case _ if isConditional(insn)       => decide(if (insn.getOpcode <= IFLE) "zero" else "")
      case always: JumpInsnNode           => end(jump(indexOf(always.label), stack))
      case typed: TypeInsnNode =>
        typed.getOpcode match {
          case NEW       => push(Null, Operand(1, Some(index)))
          case ANEWARRAY => push(failing("newArray", pop(1), "L"), Narrow)
          case INSTANCEOF =>
            push(op("instanceOf", pop(1), "detail" -> JString(dotted(typed.desc))), Narrow)
          case _ => push(failing("cast", pop(1), dotted(typed.desc)), Narrow)
        }
      case sized: IntInsnNode =>
        push(failing("newArray", pop(1), "ZCFDBSIJ" (sized.operand - T_BOOLEAN).toString), Narrow)
      case nested: MultiANewArrayInsnNode =>
        push(failing("newArray", pop(nested.dims), nested.desc.drop(nested.dims).take(1)), Narrow)
      case _ => plain(insn.getOpcode)
    }

    private def plain(opcode: Int): Unit = opcode match {
      case NOP                              => ()
      case POP | MONITORENTER | MONITOREXIT => pop(1)
      case POP2                             => pop(spanning(2, 0))
      case DUP | DUP_X1 | DUP_X2            => duplicate(1, opcode - DUP)
      case DUP2 | DUP2_X1 | DUP2_X2         => duplicate(2, opcode - DUP2)
      case SWAP                             => rearrange(2, Seq(1, 0))
      case ARRAYLENGTH                      => push(failing("length", pop(1), ""), Narrow)
      case RETURN                           => end(returning(Null))
      case ATHROW                           => end(failing("throw", pop(1), ""))
      case _ if opcode >= IRETURN =>
        end(returning(declared(pop(1).head, Type.getReturnType(body.method.desc))))
      case _ if opcode >= LCMP =>
        val nan = if (opcode == LCMP) "" else if (opcode == FCMPL || opcode == DCMPL) "-1" else "1"
        // Taken together with its jump, a comparison shows the solver where its boundary is.
        if (
          isConditional(code(index + 1)) && code(index + 1).getOpcode <= IFLE && !starts.contains(
            index + 1
          )
        ) {
          index += 1
          decide(nan)
        } else push(op("compare", pop(2), "detail" -> JString(nan)), Narrow)
      case _ if opcode >= I2L =>
        val letter = "JFDIFDIJDIJFBCS" (opcode - I2L)
        give(op("convert", pop(1), "detail" -> JString(letter.toString)), letter)
      case _ if opcode >= ISHL =>
        compute(Bitwise((opcode - ISHL) / 2), Letters((opcode - ISHL) % 2))
      case _ if opcode >= IADD =>
        compute(Arithmetic((opcode - IADD) / 4), Letters((opcode - IADD) % 4))
      case _ if opcode >= IASTORE =>
        steps += failing("store", pop(3), Letters(opcode - IASTORE).toString)
      case _ => give(failing("load", pop(2), ""), Letters(opcode - IALOAD))
    }

    private def compute(name: String, letter: Char): Unit = {
      val args = pop(if (name == "neg") 1 else 2)
      if (canThrow(code(index))) give(failing(name, args, letter.toString), letter)
      else give(op(name, args, "detail" -> JString(letter.toString)), letter)
    }

    /** How many values fill `words`, below the top `skipped`. */
    private def spanning(words: Int, skipped: Int): Int =
      stack.reverse.drop(skipped).scanLeft(0)(_ + _.width).indexOf(words)

    private def duplicate(words: Int, wordsUnder: Int): Unit = {
      val top = spanning(words, 0)
      val under = spanning(wordsUnder, top)
      rearrange(under + top, (under until under + top) ++ (0 until under + top))
    }

    private def rearrange(count: Int, order: Seq[Int]): Unit = {
      val operands = stack.takeRight(count)
      for ((value, at) <- pop(count).zipWithIndex) steps += set(s"t$at", value)
      order.foreach(at => push(get(s"t$at"), operands(at)))
    }

    /** `how` is "zero" to compare with that, or else the sign that a NaN gives, if there can be
      * one.
      */
    private def decide(how: String): Unit = {
      val opcode = code(index).getOpcode
      val (test, args) = opcode match {
        case IFNULL | IFNONNULL    => ("same", pop(1) :+ Null)
        case IF_ACMPEQ | IF_ACMPNE => ("same", pop(2))
        case _ if how == "zero"    => ("ordered", pop(1) :+ literal("int", 0))
        case _                     => ("ordered", pop(2))
      }
      val isJumpTrue = body.jumpsWhenTrue(index)
      val signs = Seq(-1, 0, 1).filter(takenFor(opcode)(_) == isJumpTrue)
      val detail = obj(
        "relation" -> JString(Wording.relation(signs)),
        "ifNaN" -> JBool(signs.map(_.toString).contains(how))
      )
      val at =
        if (!body.isProbed(index)) None
        else placed(body.site(index), body.line(index), wording.condition(index, signs))
      val (taken, next) = (jump(body.targets(index).head, stack), jump(index + 1, stack))
      val (yes, no) = if (isJumpTrue) (taken, next) else (next, taken)
      end(branch(at, op(test, args, "detail" -> detail), yes, no))
    }

    private def choose(arms: Seq[(Int, LabelNode)], rest: LabelNode): Unit = {
      val value = pop(1).head
      val tests = arms.zipWithIndex.map { case ((key, label), arm) =>
        val at =
          placed(s"${body.site(index)}.$arm", body.line(indexOf(label)), wording.arm(index, key))
        val detail = obj("relation" -> JString("=="))
        val test = op("ordered", Seq(value, literal("int", key)), "detail" -> detail)
        branch(at, test, jump(indexOf(label), stack), Null)
      }
      steps ++= tests
      end(jump(indexOf(rest), stack))
    }

    private def access(field: FieldInsnNode): Unit = {
      val kind = Type.getType(field.desc)
      field.getOpcode match {
        case GETSTATIC => give(routines.static(field, site), kind)
        case PUTSTATIC => pop(1)
        case GETFIELD if routines.isModule(field.owner) =>
          pop(1)
          give(routines.static(field, site), kind)
        case GETFIELD =>
          val read =
            Seq("site" -> optional(site), "gives" -> sortOf(kind), "detail" -> JString(field.name))
          give(op("get", pop(1), read: _*), kind)
        case _ =>
          val args = pop(2)
          steps += failing("put", Seq(args.head, declared(args.last, kind)), field.name)
      }
    }

    private def invoke(call: MethodInsnNode): Unit = {
      val count = Type.getArgumentTypes(call.desc).length
      val made = if (call.name == "<init>") stack(stack.size - count - 1).madeAt else None
      val sought = if (index + 1 < code.size) body.switchedTexts(index + 1) else Nil
      if (made.isDefined) {
        steps += set("new", routines.construct(call, pop(count + 1).tail, site, isQuiet))
        for (at <- stack.indices if stack(at).madeAt == made) steps += set(s"s$at", get("new"))
      } else if (sought.nonEmpty) {
        val hashes = array(sought.map(text => array(Seq(JString(text), JInt(text.hashCode)))))
        push(op("hashAmong", pop(1), "site" -> optional(site), "detail" -> hashes), Narrow)
      } else {
        val args = pop(if (call.getOpcode == INVOKESTATIC) count else count + 1)
        for (deciding <- body.lookup(index)) {
          val at = placed(s"${body.site(index)}?", body.line(index), wording.finding(index))
          steps += branch(at, op("finds", args.take(deciding)), Null, Null)
        }
        give(routines.call(call, args, site, isQuiet), Type.getReturnType(call.desc))
      }
    }

    private def link(dynamic: InvokeDynamicInsnNode): Unit = {
      val kinds = Type.getArgumentTypes(dynamic.desc).toSeq
      val gives = Type.getReturnType(dynamic.desc)
      val args = pop(kinds.size)
      val value = (dynamic.bsm.getName, dynamic.bsmArgs.toList) match {
        case ("metafactory" | "altMetafactory", _ :: (target: Handle) :: _) =>
          closure(routines.ofHandle(target, isQuiet), args)
        case ("makeConcatWithConstants", (recipe: String) :: constants) =>
          val values = args.zip(kinds).map { case (arg, kind) => declared(arg, kind) }.iterator
          val others = constants.iterator
          val parts = Piece.findAllIn(recipe).toVector.map { piece =>
            if (piece.head == 1) values.next()
            else literal("text", if (piece.head == 2) others.next() else piece)
          }
          failing("concat", parts, "")
        case (name, _) => unknown(s"a call that $name links", sortOf(gives), site)
      }
      give(value, gives)
    }
  }
}

private object Translation {

  /** `madeAt` is the index of the `new` whose object this will be once it is constructed. */
  private final case class Operand(width: Int, madeAt: Option[Int] = None)
  private val Narrow = Operand(1)
  private val Wide = Operand(2)

  /** Types and operations, in the order of their opcodes. */
  private val Letters = "IJFDLBCS"
  private val Arithmetic = Seq("add", "sub", "mul", "div", "rem", "neg")
  private val Bitwise = Seq("shl", "shr", "ushr", "and", "or", "xor")

  private val Piece = "[\\x01\\x02]|[^\\x01\\x02]+".r
}
