package org.apache.spark.sql.dtc.marks

import org.apache.spark.{Dependency, OneToOneDependency, Partition, TaskContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.execution.{LogicalRDD, QueryExecution}

/** The rows of a query with marks, planned only when they are first needed.
  *
  * `cache()` plans its query at once, and must run no job. This lets the cache fill from the
  * checkpoints later.
  */
final class DeferredQuery private (
    @transient private val within: Scope,
    @transient private val session: SparkSession,
    @transient private val plan: LogicalPlan,
    @transient private val unmarked: QueryExecution
) extends RDD[InternalRow](within.sc, Nil) {
  @transient @volatile private var planner: Thread = _

  @transient private lazy val rows: RDD[InternalRow] = {
    planner = Thread.currentThread
    try {
      val resolved = PlanMarks.resolve(within, session, plan, isCollected = false, Some(unmarked))
      if (resolved.sameResult(plan)) unmarked.toRdd
      else session.sessionState.executePlan(resolved).toRdd
    } finally planner = null
  }

  /** Whether the caller is working out its parent, and so must not ask for it. */
  def isBeingPlanned: Boolean = planner eq Thread.currentThread

  override protected def getDependencies: Seq[Dependency[_]] = Seq(new OneToOneDependency(rows))

  protected def getPartitions: Array[Partition] = rows.partitions

  def compute(split: Partition, context: TaskContext): Iterator[InternalRow] =
    firstParent[InternalRow].iterator(split, context)
}

object DeferredQuery {

  /** @param unmarked planned before the cache entry exists, or it would read the cache it fills */
  def leaf(
      scope: Scope,
      session: SparkSession,
      plan: LogicalPlan,
      unmarked: QueryExecution
  ): LogicalPlan = {
    val rows = new DeferredQuery(scope, session, plan, unmarked)
    LogicalRDD(plan.output, rows)(session, Some(unmarked.optimizedPlan.stats), None)
  }
}
