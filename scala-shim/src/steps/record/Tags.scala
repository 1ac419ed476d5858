package org.apache.spark.sql.dtc.steps

import org.apache.spark.sql.catalyst.plans.logical.{LogicalPlan, MapPartitions}
import org.apache.spark.sql.catalyst.trees.TreeNodeTag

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
