package org.apache.spark.sql.dtc.generate.code

import scala.reflect.NameTransformer

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Type
import org.apache.xbean.asm9.tree._

import Body.Literal

/** Words for a site, read backwards from its instruction. A line number cannot tell two conditions
  * of one line apart, nor say which way round the compiler has put one.
  */
private[code] final class Wording(body: Body) {
  import Wording._
  import body.code

  /** The condition of a jump that holds for these signs of `left - right`. */
  def condition(index: Int, signs: Seq[Int]): Option[String] = {
    val opcode = code(index).getOpcode
    val isPair = (opcode >= IF_ICMPEQ && opcode <= IF_ACMPNE) ||
      (code(index - 1).getOpcode >= LCMP && code(index - 1).getOpcode <= DCMPG)
    val sides = operands(if (opcode <= IFLE && isPair) index - 1 else index, if (isPair) 2 else 1)
    val text = sides.map(_.text) match {
      case Seq(Measured(of, size), "0") => s"$of.length ${relation(signs)} $size"
      case Seq(Measured(of, size))      => s"$of.length ${relation(signs)} $size"
      case Seq(left, Code(number)) if sides.head.kind == "C" =>
        s"$left ${relation(signs)} '${quoted(number.toInt.toChar.toString).tail.init}'"
      case Seq(left, right)            => s"$left ${relation(signs)} $right"
      case _ if opcode >= IFNULL       => s"${sides.head.text} ${relation(signs)} null"
      case _ if sides.head.kind != "Z" => s"${sides.head.text} ${relation(signs)} 0"
      case _ if signs.contains(1)      => sides.head.text
      case _                           => s"!${sides.head.tight}"
    }
    Some(text).filterNot(_ => sides.forall(_.text == Gap)).map(cut)
  }

  def arm(index: Int, key: Int): Option[String] =
    Some(s"case ${body.switchedTexts(index).find(_.hashCode == key).fold(key.toString)(quoted)}")

  def finding(index: Int): Option[String] = {
    val parts = operands(
      index,
      Type.getArgumentTypes(code(index).asInstanceOf[MethodInsnNode].desc).length + 1
    )
    val hasKey = body.lookup(index).contains(2)
    Some(cut(parts.head.tight + (if (hasKey) s".contains(${parts(1).text})" else ".isDefined")))
  }

  def action(index: Int): Option[String] = Some(code(index) match {
    case call: MethodInsnNode if call.name != "<init>" => called(call, index).text
    case insn if insn.getOpcode == ATHROW              => s"throw ${operands(index, 1).head.text}"
    case _                                             => read(index).text
  }).filter(_ != Gap).map(cut)

  /** The last `count` values that were pushed before `index`. */
  private def operands(index: Int, count: Int): Seq[Phrase] =
    (0 until count).foldLeft(List.empty[Phrase]) { (later, _) =>
      val next = later.headOption.fold(index)(_.start)
      (if (next <= 0) Lost else if (body.joins(next)) comparedAt(next) else read(next - 1)) :: later
    }

  /** `a == b` leaves `a` on the stack across its test for null, and `b` in a variable. */
  private def comparedAt(join: Int): Phrase = (2 until join)
    .find(at => code(at).getOpcode == IFNONNULL && body.targets(at) == Seq(join))
    .filter(at => code(at - 1).getOpcode == DUP && code(at - 2).getOpcode == ASTORE)
    .fold(Lost)(at => operands(at - 2, 2).head)

  /** What the compiler last put into a variable of its own. */
  private def stored(slot: Int, index: Int): Phrase = {
    val at = code.lastIndexWhere(
      {
        case store: VarInsnNode => store.getOpcode >= ISTORE && store.`var` == slot; case _ => false
      },
      index
    )
    if (at < 0) Lost else operands(at, 1).head
  }

  private def read(index: Int): Phrase = {
    def of(count: Int)(words: Seq[Phrase] => String): Phrase = {
      val parts = operands(index, count)
      Phrase(words(parts), parts.headOption.fold(index)(_.start))
    }
    def same = operands(index, 1).head
    code(index) match {
      case Literal(text: String) => Phrase(quoted(text), index)
      case Literal(value)        => Phrase(String.valueOf(value), index)
      case load: VarInsnNode if load.getOpcode <= ALOAD =>
        body.variable(load.`var`, index).fold(stored(load.`var`, index).copy(start = index)) {
          local =>
            Phrase(
              if (Unnamed.matcher(local.name).matches) "_" else plain(local.name),
              index,
              local.desc
            )
        }
      case field: FieldInsnNode if field.getOpcode == GETSTATIC =>
        Phrase(if (field.name == "MODULE$") simple(field.owner) else plain(field.name), index)
      case field: FieldInsnNode if field.getOpcode == GETFIELD =>
        if (field.name == "elem") same
        else of(1)(parts => member(parts.head, plain(field.name))).copy(kind = field.desc)
      case call: MethodInsnNode if call.name == "<init>" =>
        val args = operands(index, Type.getArgumentTypes(call.desc).length)
        val start = args.headOption.fold(index)(_.start) - 2
        val name = if (call.owner.startsWith("scala/Tuple")) "" else simple(call.owner)
        if (args.size == 1 && Wrapping.findFirstIn(call.owner).isDefined)
          args.head.copy(start = start)
        else Phrase(args.map(_.text).mkString(s"$name(", ", ", ")"), start)
      case call: MethodInsnNode if !call.desc.endsWith("V") =>
        called(call, index)
      case lambda: InvokeDynamicInsnNode => of(Type.getArgumentTypes(lambda.desc).length)(_ => Gap)
      case test: TypeInsnNode if test.getOpcode == INSTANCEOF =>
        of(1)(parts => s"${parts.head.tight} is ${simple(test.desc)}")
          .copy(kind = "Z", isLoose = true)
      case other =>
        other.getOpcode match {
          case op if op == CHECKCAST || (op >= I2L && op <= I2S) => same
          case op if op >= IALOAD && op <= SALOAD =>
            of(2)(parts => s"${parts.head.tight}(${parts.last.text})")
          case op if op >= IADD && op <= DREM =>
            of(2)(_.map(_.tight).mkString(s" ${"+-*/%" ((op - IADD) / 4)} ")).copy(isLoose = true)
          // The arguments of a call such as `List(a, b)` are put into an array one by one.
          case NEWARRAY | ANEWARRAY => of(1)(_ => "")
          case op if op >= IASTORE && op <= SASTORE =>
            val stored = operands(index, 2)
            val earlier = operands(stored.head.start - 1, 1).head
            Phrase(
              Seq(earlier.text, stored.last.text).filter(_.nonEmpty).mkString(", "),
              earlier.start
            )
          case ARRAYLENGTH => of(1)(parts => s"${parts.head.tight}.length")
          case _           => Lost
        }
    }
  }

  private def called(call: MethodInsnNode, index: Int): Phrase = {
    val isStatic = call.getOpcode == INVOKESTATIC
    val all = operands(index, Type.getArgumentTypes(call.desc).length + (if (isStatic) 0 else 1))
    val start = all.headOption.fold(index)(_.start)
    val name = plain(call.name)
    val kind = Type.getReturnType(call.desc).getDescriptor
    val parts = if (call.name.contains("$extension") && !isStatic) all.tail else all
    def listed(args: Seq[Phrase]) =
      if (args.isEmpty) "" else args.map(_.text).mkString("(", ", ", ")")
    val isUnwrapping =
      if (name == "get") call.owner.contains("SeqWrapper")
      else name == "unapplySeq" && call.owner.endsWith("$")
    if ((Wrapper.matcher(call.name).matches || isUnwrapping) && all.nonEmpty)
      all.last.copy(start = start, kind = kind)
    else if (parts.size == 2 && (name == "equals" || !name.exists(_.isLetterOrDigit))) {
      val operator = if (name == "equals") "==" else name
      Phrase(parts.map(_.tight).mkString(s" $operator "), start, kind, isLoose = true)
    } else if (isStatic && !call.name.contains("$extension"))
      Phrase(s"${simple(call.owner)}.$name${listed(parts)}", start, kind)
    else if (name == "apply" || name.startsWith("unapply"))
      Phrase(parts.head.tight + listed(parts.tail), start, kind)
    else Phrase(member(parts.head, name) + listed(parts.tail), start, kind)
  }

  private def member(of: Phrase, name: String): String =
    if (Set("this", "_this", simple(body.owner.name))(of.text)) name else s"${of.tight}.$name"
}

private[code] object Wording {
  private val Gap = "..."
  private val MaxLength = 80
  private val Unnamed = "x\\d*\\$\\d+".r.pattern
  private val Measured = """(.*?)(?:\.get)?\.lengthCompare\((\d+)\)""".r
  private val Code = """(\d{1,4})""".r
  private val Wrapping = "Ops|/Rich|SeqWrapper".r
  private val Wrapper =
    "(un)?boxTo\\w+|augmentString|(generic)?[wW]rap\\w+|\\w+(Wrapper|ArrayOps)".r.pattern

  /** `start` is the index of its first instruction. `kind` is its descriptor, if that is known. A
    * loose one needs brackets inside another.
    */
  private final case class Phrase(
      text: String,
      start: Int,
      kind: String = "",
      isLoose: Boolean = false
  ) {
    def tight: String = if (isLoose) s"($text)" else text
  }
  private val Lost = Phrase(Gap, 0)

  def relation(signs: Seq[Int]): String = signs match {
    case Seq(-1)    => "<"
    case Seq(-1, 0) => "<="
    case Seq(0)     => "=="
    case Seq(0, 1)  => ">="
    case Seq(1)     => ">"
    case _          => "!="
  }

  def decoded(name: String): String = if (name == "<init>") name else NameTransformer.decode(name)

  def plain(name: String): String =
    decoded(name).replaceAll("^\\$", "_").replaceAll("\\$.*", "")

  def simple(internalName: String): String = {
    val parts = NameTransformer.decode(internalName).split("[/$]").filter(_ != "package")
    parts.lastOption.getOrElse(Gap)
  }

  private def quoted(text: String): String =
    org.json4s.jackson.JsonMethods.compact(org.json4s.JString(text))

  private def cut(text: String): String =
    if (text.length <= MaxLength) text else Gap + text.takeRight(MaxLength - Gap.length)
}
