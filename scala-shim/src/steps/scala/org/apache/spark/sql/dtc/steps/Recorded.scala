package org.apache.spark.sql.dtc.steps

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.{LogicalPlan, MapPartitions}
import org.apache.spark.sql.catalyst.trees.TreeNodeTag
import org.apache.spark.sql.dtc.compat.SparkSession

/** A call that waits to be measured.
  *
  * @param logs
  *   those that were open at the call, innermost first
  */
private final class Recorded(
    val id: Long,
    val call: UserCall,
    val sc: SparkContext,
    val logs: List[Log],
    @volatile var work: Work
) {
  val atMs: Long = System.currentTimeMillis()

  /** Structured Streaming runs `foreachBatch` with this property. */
  val isInStream: Boolean = sc.getLocalProperty("sql.streaming.queryId") != null

  def session: Option[SparkSession] = Some(work).collect { case frames: Work.OnFrames =>
    frames.session
  }
}

private sealed trait Work

private object Work {
  final class OnFrames(
      val session: SparkSession,
      val before: Seq[LogicalPlan],
      val after: LogicalPlan
  ) extends Work {

    /** The steps that made its inputs. */
    val from: Seq[Long] = before.flatMap(Tags.nearest).distinct
  }

  final class OnRdds(val before: Seq[RDD[_]], val after: RDD[_]) extends Work

  /** Python keeps its own RDDs, and hands over a summary of each when its steps are due.
    *
    * @param summaries
    *   of the inputs and then of the result; none if Python could not make them
    */
  final case class InPython(
      from: Seq[Long],
      summaries: Seq[RDD[_]] = Nil,
      restoredFrom: Option[String] = None
  ) extends Work
}

/** Which steps made a plan node. Spark copies tags along with plans, and otherwise ignores them. */
private object Tags {
  private val steps = TreeNodeTag[List[Long]]("sparkdtc.steps")
  private val byRow = TreeNodeTag[Unit]("sparkdtc.steps.byRow")

  /** A Dataset's `flatMap` is planned as a function of whole partitions, and is none. */
  def noteByRow(flatMapped: LogicalPlan): Unit =
    flatMapped.collectFirst { case node: MapPartitions => node }.foreach(_.setTagValue(byRow, ()))

  def isByRow(node: LogicalPlan): Boolean = node.getTagValue(byRow).nonEmpty

  /** A call that changes nothing gives its input's very plan, so a node can have several. */
  def add(plan: LogicalPlan, id: Long): Unit = plan.setTagValue(steps, id :: of(plan))

  def of(node: LogicalPlan): List[Long] = node.getTagValue(steps).getOrElse(Nil)

  def nearest(plan: LogicalPlan): Seq[Long] =
    if (of(plan).nonEmpty) of(plan).take(1) else plan.children.flatMap(nearest)

  def within(plan: LogicalPlan): Set[Long] =
    plan.collectWithSubqueries { case node => of(node) }.flatten.toSet
}
