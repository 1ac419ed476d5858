package sparkdtc.internal.temporal

import scala.collection.mutable

import sparkdtc.internal.temporal.Syntax._
import sparkdtc.temporal.Formula

/** Evaluates a formula one letter at a time.
  *
  * A sub-formula gets a [[Cell]] at a position only when something asks for it there, and all that
  * ask share it. A verdict travels up to those that wait. All open cells of one timed operator share
  * a [[Window]], so a letter costs the same whatever the timeouts. Work goes on a stack of our own.
  */
private[sparkdtc] final class Monitor[L](formula: Formula[L], coverage: Coverage) {
  private val cells = mutable.HashMap.empty[Formula[L], Cell[L]]
  private val windows = mutable.LinkedHashMap.empty[Formula[L], Window[L]]
  private var work = List.empty[() => Unit]
  private var due = Vector.empty[() => Unit]
  private var finished = List.empty[Cell[L]]
  private var root = Option.empty[Cell[L]]
  private var letter: L = _

  var position: Int = -1

  /** The safe length, as far as the `bind`s met so far show it. */
  var needed: Long = formula.length

  /** The predicate or `bind` that is running, which is to blame for an exception. */
  var running: Option[Formula[L]] = None

  def verdict: Option[Boolean] = root.flatMap(_.verdict)

  /** From the whole formula down to the predicate that settled it. */
  def trail: Vector[Cell[L]] =
    Iterator.iterate(root)(_.flatMap(_.cause)).takeWhile(_.isDefined).map(_.get).toVector

  def step(next: L): Unit = if (verdict.isEmpty) {
    position += 1
    letter = next
    cells.clear()
    dropUnused()
    val tasks = due ++ windows.values.map(window => () => window.advance())
    due = Vector.empty
    if (root.isEmpty) root = Some(ask(formula, isBound = false)(_ => ()))
    work ++= tasks
    while (work.nonEmpty && verdict.isEmpty) {
      val task = work.head
      work = work.tail
      task()
    }
  }

  /** Runs `task` after all that is pushed later, with all that follows from that. */
  def push(task: => Unit): Unit = work ::= (() => task)

  def ask(formula: Formula[L], isBound: Boolean)(listener: Cell[L] => Unit): Cell[L] = {
    val cell = cells.getOrElseUpdate(formula, new Cell(formula, position, isBound))
    if (cell.users == 0) push(open(cell))
    cell.users += 1
    if (cell.verdict.isDefined) push(listener(cell)) else cell.listeners ::= listener
    cell
  }

  def decide(cell: Cell[L], holds: Boolean, cause: Option[Cell[L]]): Unit = if (cell.isOpen) {
    cell.verdict = Some(holds)
    cell.cause = cause
    cell.listeners.foreach(listener => push(listener(cell)))
    finished ::= cell
  }

  def release(cell: Cell[L]): Unit = {
    cell.users -= 1
    if (cell.users == 0 && cell.verdict.isEmpty) finished ::= cell
  }

  /** Only between letters, because within one a cell may yet find another user. */
  private def dropUnused(): Unit = while (finished.nonEmpty) {
    val cell = finished.head
    finished = finished.tail
    cell.parts.foreach(release)
    cell.parts = Nil
    cell.listeners = Nil
    if (windows.get(cell.formula).exists(window => !window.close(cell))) windows -= cell.formula
  }

  private def open(cell: Cell[L]): Unit = (cell.formula: Any) match {
    case Constant(value) => decide(cell, value, None)
    case one: Now[L @unchecked] =>
      cell.finding = Some(look(one)(one.predicate(letter)))
      decide(cell, cell.finding.get.holds, None)
    case one: Bind[L @unchecked] =>
      val made = look(one)(one.make(letter))
      for (site <- one.site) {
        val meet = coverage.expect(cell, site, s"$one at $site never had a value")
        if (made.nonEmpty) meet()
      }
      val all = made.reduceOption(_ and _).getOrElse(Constant(true))
      needed = needed.max(position + all.length)
      cell.parts ::= ask(all, isBound = true)(part => decide(cell, part.holds, Some(part)))
    case one: Not[L @unchecked] =>
      use(cell, one.inner)(part => decide(cell, !part.holds, Some(part)))
    case one: Next[L @unchecked] =>
      due :+= (() => use(cell, one.inner)(part => decide(cell, part.holds, Some(part))))
    case one: Junction[L @unchecked] => join(cell, one)
    case one: Timed[L @unchecked] =>
      windows.getOrElseUpdate(one, new Window(this, one, cell.isBound)).start(cell)
    case other => throw new MatchError(other.getClass)
  }

  private def use(cell: Cell[L], part: Formula[L])(listener: Cell[L] => Unit): Unit =
    if (cell.isOpen) cell.parts ::= ask(part, cell.isBound)(listener)

  private def look[A](at: Formula[L])(body: => A): A = {
    coverage.hasLooked = true
    running = Some(at)
    val result = body
    running = None
    result
  }

  /** The right side is opened only if the left does not settle it at once. */
  private def join(cell: Cell[L], junction: Junction[L]): Unit = {
    val decisive = junction.connective != And
    var (heard, right) = (0, Option.empty[Cell[L]])
    def hear(holds: Boolean, part: Cell[L]): Unit = {
      heard += 1
      if (holds == decisive) decide(cell, holds, Some(part))
      else if (heard == 2) decide(cell, holds, right)
    }
    push(use(cell, junction.right) { part => right = Some(part); hear(part.holds, part) })
    junction.connective match {
      case Implies(site) =>
        val meet = coverage.expect(cell, site, s"The premise ${junction.left} at $site never held")
        // Never released, so that it is seen to hold even if the conclusion is quicker.
        ask(junction.left, cell.isBound) { part => if (part.holds) meet(); hear(!part.holds, part) }
      case _ => use(cell, junction.left)(part => hear(part.holds, part))
    }
  }
}
