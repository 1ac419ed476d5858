package org.apache.spark.sql.dtc.steps

import java.util.IdentityHashMap

import org.apache.spark.sql.catalyst.expressions.Expression
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan

/** What the steps that are measured together share.
  *
  * @param plans
  *   all that is known of the pipeline, for masks to be followed through
  */
private final class Kit(val pass: SidePass, plans: Seq[LogicalPlan], val stored: Seq[Stored]) {
  val privacy: Privacy = new Privacy(pass.options, plans)
  val hazards: Hazards = new Hazards(pass)
  val estimates: Estimates = new Estimates(pass.options)
  val shown: Shown = new Shown(privacy, estimates, pass)
  val frames: Frames = new Frames(pass, hazards, stored, new Saver(pass.options, privacy))

  /** So that a step takes in the very number that the one before it gave out. */
  val reported: IdentityHashMap[LogicalPlan, Amount] = new IdentityHashMap

  /** The expressions of the steps that are known to follow `plan`. */
  def following(plan: LogicalPlan): Seq[Expression] = {
    def above(node: LogicalPlan): Option[Seq[Expression]] =
      if (node eq plan) Some(Nil)
      else node.children.flatMap(above).reduceOption(_ ++ _).map(node.expressions ++ _)
    plans.flatMap(above).flatten
  }

  def explain(failure: Throwable): String = Unmeasured.explain(failure, pass.options.isPrivate)
}
