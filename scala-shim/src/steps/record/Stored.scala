package org.apache.spark.sql.dtc.steps

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.keys.Lineage
import org.apache.spark.sql.dtc.marks.{Mark, PlanSubject, Subject}

import sparkdtc.internal.store.Entry

/** A result that the user's action read from the checkpoint store. */
private final case class Stored(mark: Mark, subject: Subject, entry: Entry, isHit: Boolean) {
  def name: String = mark.options.name

  /** Python's entries count batches. */
  def rows: Option[Long] =
    Some(entry.parts.map(_.rows).sum).filter(_ => subject.kind != "python-rdd")

  def plan: Option[LogicalPlan] = Some(subject.node).collect { case node: LogicalPlan => node }

  def rdd: Option[RDD[_]] = Some(subject.node).collect { case node: RDD[_] => node }

  def lineage: Seq[RDD[_]] = rdd.toSeq.flatMap(Lineage.all)

  def is(node: LogicalPlan): Boolean = plan.exists { own =>
    (own eq node) || own.getClass == node.getClass && own.output == node.output && own == node
  }

  /** The stored rows, in place of the plan. */
  def leaf: Option[LogicalPlan] = Some(subject).collect { case of: PlanSubject =>
    PlanSubject.restored(of.scope, of.session, entry, of.node.output, of.read(entry))
  }
}
