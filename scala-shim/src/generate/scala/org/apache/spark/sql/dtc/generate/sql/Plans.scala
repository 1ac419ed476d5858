package org.apache.spark.sql.dtc.generate.sql

import scala.util.Try
import scala.util.control.NonFatal

import org.apache.spark.sql.{Dataset, SparkSession}
import org.apache.spark.sql.catalyst.analysis.EliminateSubqueryAliases
import org.apache.spark.sql.catalyst.optimizer._
import org.apache.spark.sql.catalyst.plans.logical
import org.apache.spark.sql.catalyst.plans.logical.{Project => _, _}
import org.apache.spark.sql.catalyst.trees.TreePattern.CURRENT_LIKE
import org.apache.spark.sql.dtc.generate.flow.{Step, UsageError}
import org.json4s.JObject

/** The parts of a `Dataflow`. Every id starts with `sql`.
  *
  * @param hasFeedback whether the plan was built after an action, and so may hold its result
  */
final case class Captured(
    steps: Seq[Step],
    functions: JObject,
    sites: JObject,
    notes: Seq[String],
    isCutShort: Boolean,
    hasFeedback: Boolean
)

/** The way in for a function that takes DataFrames or Datasets. */
object Plans {

  def noPlan: UsageError = new UsageError(
    "The function neither returns a DataFrame that is made from its parameters, nor runs an " +
      "action on one. Paths cannot be followed through an RDD, a checkpoint or a file that " +
      "it reads back. Name a function that does the DataFrame part alone."
  )

  /** `call` calls the function on each input's `standIn`. None if no plan reads one. */
  def capture(spark: SparkSession, inputs: Seq[Input], project: Project)(
      call: => Any
  ): Option[Captured] = {
    def watched(): (Seq[LogicalPlan], Seq[LogicalPlan]) = {
      val actions = new Actions(spark)
      try datasetsIn(call).map(_.queryExecution.analyzed) -> actions.plans
      finally actions.stop()
    }
    val (results, actions) =
      try watched()
      catch {
        case NonFatal(error) if !error.isInstanceOf[UsageError] =>
          inputs.foreach(_.hasSample = true)
          Try(watched()).getOrElse(throw error)
      }
    read(spark, results, actions, project, new PythonCalls(Map.empty))
  }

  def isSorted(dataset: Dataset[_]): Boolean = isSorted(dataset.queryExecution.analyzed)

  private def isSorted(plan: LogicalPlan): Boolean = plan match {
    case sort: Sort   => sort.global
    case all: WithCTE => isSorted(all.plan)
    case _: logical.Project | _: Filter | _: GlobalLimit | _: LocalLimit | _: Offset |
        _: TypedFilter | _: SerializeFromObject | _: MapElements | _: DeserializeToObject |
        _: ResolvedHint =>
      isSorted(plan.children.head)
    case _ => false
  }

  private[sql] def read(
      spark: SparkSession,
      results: Seq[LogicalPlan],
      actions: Seq[LogicalPlan],
      project: Project,
      python: PythonCalls
  ): Option[Captured] = spark.withActive {
    val book = new Book(project)
    val planner = new Planner(spark, book, python)
    val returned = results.filter(planner.isFed)
    val run = actions.filter(planner.isFed).distinct
    val hasFeedback = returned.nonEmpty && run.nonEmpty
    if (hasFeedback)
      book.note(
        "The function runs an action. Paths are those of the plan that it built when its inputs " +
          "held next to nothing, and other inputs may give another plan."
      )
    val plans = if (returned.nonEmpty) returned else run
    if (plans.exists(_.containsPattern(CURRENT_LIKE)))
      book.note("The function reads the clock or the session, so a recorded result may not last.")
    Some(plans).filter(_.nonEmpty).map { _ =>
      val steps = planner.stepsOf(plans.map(simplified))
      val (functions, sites, notes) = book.contents
      Captured(steps, functions, sites, notes, book.isCutShort, hasFeedback)
    }
  }

  /** Subqueries become joins, by the optimizer's own rules. */
  private def simplified(plan: LogicalPlan): LogicalPlan = {
    val rules = Seq(
      EliminateSubqueryAliases,
      PullupCorrelatedPredicates,
      RewriteCorrelatedScalarSubquery,
      RewritePredicateSubquery
    )
    val timed = ComputeCurrentTime(plan)
    if (!timed.exists(_.subqueries.nonEmpty)) timed
    else Try(rules.foldLeft(timed)((rewritten, rule) => rule(rewritten))).getOrElse(timed)
  }

  private def datasetsIn(result: Any): Seq[Dataset[_]] = result match {
    case dataset: Dataset[_] => Seq(dataset)
    case all: Iterable[_]    => all.toSeq.flatMap(datasetsIn)
    case parts: Product      => parts.productIterator.toSeq.flatMap(datasetsIn)
    case _                   => Nil
  }
}
