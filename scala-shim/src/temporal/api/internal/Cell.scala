package sparkdtc.internal.temporal

import sparkdtc.temporal.{Finding, Formula}

/** The question whether `formula` holds at `position`, which counts from 0. */
private[sparkdtc] final class Cell[L](
    val formula: Formula[L],
    val position: Int,
    val isBound: Boolean
) {
  var verdict: Option[Boolean] = None

  /** The cell whose verdict settled this one. */
  var cause: Option[Cell[L]] = None
  var finding: Option[Finding] = None
  var listeners: List[Cell[L] => Unit] = Nil
  var parts: List[Cell[L]] = Nil

  /** How many still wait for it. At 0 it is dropped, and its predicates run no more. */
  var users: Int = 0

  def isOpen: Boolean = verdict.isEmpty && users > 0

  def holds: Boolean = verdict.contains(true)
}
