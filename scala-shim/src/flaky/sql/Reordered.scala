package org.apache.spark.sql.dtc.flaky

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.Attribute
import org.apache.spark.sql.catalyst.plans.logical.{LogicalPlan, UnaryNode}
import org.apache.spark.sql.execution.{SparkPlan, SparkStrategy, UnaryExecNode}

/** The rows of `child` in another order. */
final case class Reordered(order: Int, child: LogicalPlan) extends UnaryNode {
  override def output: Seq[Attribute] = child.output
  override def maxRows: Option[Long] = child.maxRows
  override protected def withNewChildInternal(next: LogicalPlan): Reordered = copy(child = next)
}

object Reordered {
  object Planning extends SparkStrategy {
    override def apply(plan: LogicalPlan): Seq[SparkPlan] = plan match {
      case Reordered(order, child) => Seq(ReorderedExec(order, planLater(child)))
      case _                       => Nil
    }
  }
}

final case class ReorderedExec(order: Int, child: SparkPlan) extends UnaryExecNode {
  override def output: Seq[Attribute] = child.output
  override protected def withNewChildInternal(next: SparkPlan): ReorderedExec = copy(child = next)

  override protected def doExecute(): RDD[InternalRow] =
    new ReorderedRDD(child.execute().map(_.copy()), order, movesRows = true)
}
