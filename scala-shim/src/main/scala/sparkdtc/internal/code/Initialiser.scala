package sparkdtc.internal.code

import scala.collection.mutable

import org.apache.xbean.asm9.Opcodes._
import org.apache.xbean.asm9.Handle
import org.apache.xbean.asm9.tree._

import sparkdtc.internal.compat.Converters._

/** A static initialiser, cut into statements so that an `object`'s vals can count one by one.
  *
  * A cut is made wherever no value, jump or `try` crosses. A statement that assigns no field is
  * there for its effect, so it counts whenever the class is used. One that assigns a field counts
  * when that field is read, or when it might change the contents of another field that is read.
  */
private[code] final class Initialiser(file: ClassFile) {

  final class Statement(val body: Body) {
    private val code = body.indices.map(body.method.code)

    val assigns: Seq[String] = code.collect {
      case write: FieldInsnNode if write.getOpcode == PUTSTATIC && isOwn(write.owner) => write.name
    }

    /** What it uses, directly or through the methods of this class. */
    private lazy val uses: Seq[AbstractInsnNode] = {
      val seen = mutable.HashSet.empty[Method]
      val found = code.flatMap(references).toBuffer
      var next = 0
      while (next < found.length) {
        found(next) match {
          case call: MethodInsnNode if isOwn(call.owner) =>
            for (own <- file.method(call.name + call.desc) if seen.add(own)) {
              found ++= own.code.flatMap(references)
            }
          case _ => ()
        }
        next += 1
      }
      found.toVector
    }

    private lazy val fieldsUsed: Set[String] =
      uses.collect { case access: FieldInsnNode if isOwn(access.owner) => access.name }.toSet

    def mentions(field: Field): Boolean = fieldsUsed(field.name)

    /** Whether it reads another field whose contents can change. */
    lazy val readsState: Boolean = file.fields.exists { field =>
      !field.isModule && !assigns.contains(field.name) && field.depth != Depth.Frozen &&
      mentions(field)
    }

    /** The other classes that it calls. Their code might do anything. */
    lazy val callees: Seq[Class[_]] = uses
      .collect { case call: MethodInsnNode if !isOwn(call.owner) => call.owner }
      .distinct
      .flatMap(file.load)

    /** The constants of `var n = 2` or `val a = Array(1, 2)`. */
    def literal: Option[Seq[Any]] = assignment.init.filterNot(_.getOpcode == CHECKCAST) match {
      case Seq(only) => Insn.constant(only).map(Seq(_))
      case _ +: array +: rest if array.getOpcode == NEWARRAY || array.getOpcode == ANEWARRAY =>
        val cells = rest.grouped(4).toSeq.zipWithIndex.map {
          case (Seq(dup, at, value, _), n) if dup.getOpcode == DUP =>
            Insn.constant(value).filter(_ => Insn.constant(at).contains(n))
          case _ => None
        }
        Option.when(cells.forall(_.isDefined))(cells.flatten)
      case _ => None
    }

    /** A hoisted statement loads the object first, and drops it at the end. */
    private def assignment: Seq[AbstractInsnNode] =
      if (file.isHoisted && code.size > 3 && code.last.getOpcode == POP) code.tail.init else code

    /** `App` keeps its body for `main`, so the vals in it count by value. */
    def startsApp: Boolean = code.exists {
      case call: MethodInsnNode => call.name == "delayedInit"
      case _                    => false
    }
  }

  val statements: Vector[Statement] =
    file.method("<clinit>()V").toVector.flatMap(split).map(new Statement(_)).filterNot(_.startsApp)

  private val assigning = statements.flatMap(s => s.assigns.map(_ -> s)).groupMap(_._1)(_._2)

  /** What counts whenever the class is used. The vals of an enumeration, or of any object that
    * inherits state, can affect one another through that state.
    */
  lazy val always: Vector[Statement] = {
    val inheritsState = (Classes.isModule(file.cls) || file.cls.isEnum) &&
      Classes.chain(file.cls).tail.exists(Layout.declaresState)
    statements.filter(s => inheritsState || s.assigns.isEmpty || s.assigns.contains("MODULE$"))
  }

  /** The constants that a field starts with, if no other statement touches it. */
  def literal(field: Field): Option[Seq[Any]] = statements.filter(_.mentions(field)) match {
    case Seq(only) if only.assigns == Seq(field.name) => only.literal
    case _                                            => None
  }

  private def assignments(field: Field): Seq[Statement] = assigning.getOrElse(field.name, Nil)

  /** What can decide a field's value or contents. */
  def feeding(field: Field, isOpen: Class[_] => Boolean): Seq[Statement] = {
    val direct = assignments(field)
    if (field.isModule || field.depth == Depth.Frozen && !field.isVariable) direct
    else {
      val start = direct.headOption.fold(0)(_.body.from)
      statements.filter { statement =>
        statement.body.from >= start &&
        (statement.mentions(field) || statement.callees.exists(isOpen))
      }
    }
  }

  private def isOwn(name: String): Boolean = name == file.node.name

  private def references(insn: AbstractInsnNode): Seq[AbstractInsnNode] = insn match {
    case _: MethodInsnNode | _: FieldInsnNode => Seq(insn)
    case call: InvokeDynamicInsnNode => call.bsmArgs.toSeq.collect { case h: Handle => Insn.of(h) }
    case _                           => Nil
  }

  private def split(method: Method): Seq[Body] = {
    val end = method.code.length
    val crossed = mutable.BitSet.empty
    def join(a: Int, b: Int): Unit = crossed ++= (a.min(b) + 1 to a.max(b))

    for ((source, uses) <- method.flow.consumers; (use, _) <- uses) join(source, use)
    for (at <- 0 until end; target <- Insn.labels(method.code(at)).map(method.target)) {
      // A jump forward may land just after its own statement.
      join(at, if (target > at) target - 1 else target)
    }
    for (block <- method.node.tryCatchBlocks.asScala) {
      join(method.target(block.start), method.target(block.end) - 1)
      join(method.target(block.start), method.target(block.handler))
    }
    val cuts = (1 until end).filter(at => !crossed(at) && method.flow.stackIsEmptyBefore(at))
    (0 +: cuts).zip(cuts :+ end).collect {
      case (from, until) if method.code(from).getOpcode != RETURN => new Body(method, from, until)
    }
  }
}
