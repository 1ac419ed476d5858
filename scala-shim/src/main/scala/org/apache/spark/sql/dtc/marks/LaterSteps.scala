package org.apache.spark.sql.dtc.marks

import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.dtc.keys.{PlanDoubts, Relations}

/** What the steps between a mark and the action need of its source, and stored rows cannot give.
  *
  * @param limitsByArrival
  *   a limit gathers its rows through a shuffle, which keeps no order unless Spark sees the sort
  */
final case class LaterSteps(
    readPaths: Boolean = false,
    limitsByArrival: Boolean = false,
    mayPrune: Boolean = false
) {

  /** The same for the children of `node`.
    *
    * @param isCollected
    *   whether the driver fetches this node's partitions itself, in order
    */
  def including(node: LogicalPlan, isCollected: Boolean): LaterSteps = LaterSteps(
    readPaths || node.expressions.exists(_.exists(PlanDoubts.showsPaths)),
    node match {
      case _: GlobalLimit | _: Offset => limitsByArrival || !isCollected
      case _: Sort | _: Aggregate     => false
      case _                          => limitsByArrival
    },
    mayPrune || !node.isInstanceOf[GlobalLimit] && !node.isInstanceOf[LocalLimit]
  )

  /** Why these steps must run on the marked plan itself, if they must. */
  def objection(marked: LogicalPlan): Option[String] =
    if (readPaths) {
      Some(
        "a later step calls input_file_name, which needs the source's own files. " +
          "Call it before the mark."
      )
    } else if (limitsByArrival && LaterSteps.isSorted(marked)) {
      Some("a later limit depends on its sort order. Put the limit before the mark.")
    } else Option.when(mayPrune && Relations.parsesOnlyWhatIsUsed(marked))(LaterSteps.Pruning)
}

object LaterSteps {
  val Pruning: String =
    "which records its reader finds malformed depends on the columns that later steps use. " +
      "Read without DROPMALFORMED and without a corrupt-record column."

  private def isSorted(plan: LogicalPlan): Boolean = plan match {
    case sort: Sort             => sort.global
    case _: Aggregate | _: Join => false
    case _                      => plan.children.exists(isSorted)
  }
}
