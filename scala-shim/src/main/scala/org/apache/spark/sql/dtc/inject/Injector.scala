package org.apache.spark.sql.dtc.inject

import java.util.concurrent.ConcurrentLinkedQueue

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.blocks.BlockWatch
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.dtc.keys.{CachedPlans, Lineage, PlanDoubts, Relations}
import org.apache.spark.sql.dtc.marks._
import org.apache.spark.sql.execution.SQLExecution
import org.apache.spark.storage.StorageLevel

import sparkdtc.internal.{Events, Injection, OwnJobs, PerRun}

/** `--inject`: checkpoints at actions whose code has no mark.
  *
  * A tiny test must not pay for this, so an action is keyed only if the store has an entry of its
  * shape or its input is large. Any other action runs untouched and is timed; the slow ones are
  * stored after their test, at the price of computing them once more.
  *
  * An action that uses a cache is left alone: skipping it would leave the cache empty, and later
  * actions may count on what it held.
  */
object Injector {
  private final case class Timed(scope: Scope, action: String, candidates: Seq[Candidate])

  private val timed = PerRun(new ConcurrentLinkedQueue[Timed])(_.clear())

  /** Each holds its lineage until the test ends, and a loop can run any number of actions. */
  private val MostTimedActions = 200

  def atJob(scope: Scope, result: RDD[_], jobId: Int, isWhole: Boolean): Unit =
    if (applies(scope) && queryId(scope).isEmpty && !Lineage.all(result).exists(isSpokenFor)) {
      place(scope, TaskTimes.job(jobId), Candidates.ofJob(scope, result, isWhole))
      ()
    }

  def atQuery(scope: Scope, session: SparkSession, plan: LogicalPlan): LogicalPlan = {
    def needsSource(node: LogicalPlan): Boolean =
      node.expressions.exists(_.exists(PlanDoubts.showsPaths)) ||
        CachedPlans.find(session, node).nonEmpty
    if (!applies(scope) || plan.exists(needsSource) || Relations.parsesOnlyWhatIsUsed(plan)) plan
    else {
      val action = TaskTimes.query(queryId(scope).getOrElse(""))
      place(scope, action, Candidates.ofQuery(scope, session, plan)).fold(plan)(_.applyTo(plan))
    }
  }

  def afterTest(): Unit = {
    val actions = Iterator.continually(timed.poll()).takeWhile(_ != null).toVector
    actions.filterNot(_.scope.sc.isStopped).groupBy(_.scope.sc).foreach { case (sc, ofContext) =>
      for {
        times <- quietly(TaskTimes.of(sc).drain(sc)).toSeq
        action <- ofContext
        ms <- times.get(action.action).toSeq if ms >= Worth.SlowTasksMs
        candidate <- action.candidates
      } quietly(new Placement().storeAfterwards(candidate, ms))
    }
  }

  private def place(scope: Scope, action: String, find: => Seq[Candidate]): Option[Placement] =
    quietly {
      val placement = new Placement
      val isEager = scope.settings.injection == Injection.Eager
      val open = find.filterNot { candidate =>
        val mayStore = isEager || candidate.inputBytes >= Worth.LargeInputBytes
        placement.place(candidate, mayStore) || mayStore
      }
      if (open.nonEmpty && timed.size < MostTimedActions) {
        TaskTimes.of(scope.sc)
        timed.add(Timed(scope, action, open))
      }
      placement
    }

  private def isSpokenFor(rdd: RDD[_]): Boolean = RddMarks.explicit(rdd).nonEmpty ||
    rdd.isInstanceOf[PlannedRows] || rdd.getStorageLevel != StorageLevel.NONE

  /** Inside a block or a mark's own computation, the user has chosen what to store. */
  private def applies(scope: Scope): Boolean = scope.settings.injection != Injection.Off &&
    !OwnJobs.isComputing(scope.sc) && !BlockWatch.isWatching

  private def queryId(scope: Scope): Option[String] =
    Option(scope.sc.getLocalProperty(SQLExecution.EXECUTION_ID_KEY))

  /** The action will meet the same fault by itself, and report it as Spark does. */
  private def quietly[T](body: => T): Option[T] =
    try Some(body)
    catch {
      case Failures.Recoverable(failure) =>
        Events.trace("No checkpoint was injected", failure)
        None
    }
}
