package sparkdtc.internal.temporal

import java.util.BitSet

import scala.collection.mutable

/** Settles all the open cells of one `left until right`; the other timed operators are cases of it.
  *
  * A cell is true once an unbroken run of `held` leads from it to a `reached` within the timeout. It
  * is false once a run of `missed` leads to a `blocked`, or fills the timeout. News of one position
  * can only lengthen the runs through it, so a few searches find the range of cells that it settles.
  */
private[sparkdtc] final class Window[L](
    monitor: Monitor[L],
    operator: Syntax.Timed[L],
    isBound: Boolean
) {
  import operator.{isDual, timeout}

  private val origin = monitor.position
  private val open, held, reached, missed, lapsed, blocked = new BitSet
  private val starts, lefts, rights = mutable.HashMap.empty[Int, Cell[L]]
  private var visited = -1
  private var kept = 0

  private def present: Int = monitor.position - origin

  def start(cell: Cell[L]): Unit = {
    val at = present
    open.set(at)
    starts(at) = cell
    monitor.push(settle(at))
    advance()
  }

  /** Asks for the operands at the present letter, if an open cell's timeout covers it. */
  def advance(): Unit = {
    val at = present
    if (visited < at && !open.isEmpty && at - (open.length - 1) < timeout) {
      visited = at
      if (operator.left.isEmpty) held.set(at)
      for (left <- operator.left if timeout > 1)
        monitor.push(if (!reached.get(at)) {
          lefts(at) = monitor.ask(left, isBound)(hear(at, held, lapsed))
        })
      rights(at) = monitor.ask(operator.right, isBound)(hear(at, reached, missed))
    }
  }

  /** Lets go of the operands that only `cell` needed. Gives whether any cell is still open. */
  def close(cell: Cell[L]): Boolean = {
    open.clear(cell.position - origin)
    starts -= cell.position - origin
    val first = if (open.isEmpty) visited + 1 else open.nextSetBit(kept)
    for (at <- kept until first; operands <- Seq(lefts, rights))
      operands.remove(at).foreach(monitor.release)
    kept = first
    !open.isEmpty
  }

  private def hear(at: Int, yes: BitSet, no: BitSet)(operand: Cell[L]): Unit = {
    (if (operand.holds != isDual) yes else no).set(at)
    if (missed.get(at) && lapsed.get(at)) blocked.set(at)
    settle(at)
  }

  private def settle(at: Int): Unit = {
    def follow(run: BitSet, end: BitSet, holds: Boolean, causes: Int => Option[Cell[L]]): Unit = {
      val found = end.nextSetBit(at)
      if (found >= 0 && found <= run.nextClearBit(at))
        decide(runStart(run, at).max(found - timeout + 1), at, holds, _ => causes(found))
    }
    follow(held, reached, holds = true, rights.get)
    follow(missed, blocked, holds = false, lefts.get)
    val lastTimedOut = at.min(missed.nextClearBit(at) - timeout)
    decide(runStart(missed, at), lastTimedOut, holds = false, one => rights.get(one + timeout - 1))
  }

  private def runStart(run: BitSet, at: Int): Int = run.previousClearBit(at - 1) + 1

  private def decide(from: Int, to: Int, holds: Boolean, cause: Int => Option[Cell[L]]): Unit = {
    var at = open.nextSetBit(from)
    while (at >= 0 && at <= to) {
      open.clear(at)
      monitor.decide(starts(at), holds != isDual, cause(at))
      at = open.nextSetBit(at)
    }
  }
}
