package org.apache.spark.sql.dtc.steps

import java.util.IdentityHashMap

import org.apache.spark.sql.catalyst.expressions.SubqueryExpression
import org.apache.spark.sql.catalyst.plans.logical._

/** Measures plans, each once, and each on top of the rows that earlier ones left in the driver. */
private final class Frames(
    val pass: SidePass,
    hazards: Hazards,
    stored: Seq[Stored],
    saver: Saver
) {
  private type Memo = IdentityHashMap[LogicalPlan, Either[Throwable, Frame]]

  private val (chosen, wholes, thinned) = (new Memo, new Memo, new Memo)
  private val sizes = new IdentityHashMap[LogicalPlan, Long]
  private val parsed = new IdentityHashMap[LogicalPlan, LogicalPlan]
  private val sampler = new Sampler(this, saver)

  /** Exactly or from a sample, as the mode has it. */
  def of(plan: LogicalPlan): Frame = once(chosen, plan) {
    val options = pass.options
    hazards.requireHarmless(live(plan))
    val isExact = options.mode == "exact" || options.isAuto && bytes(plan) <= options.exactMaxSize
    (if (isExact || isStored(plan)) None else sampler.of(plan)).getOrElse(whole(plan))
  }

  def whole(plan: LogicalPlan): Frame = once(wholes, plan) {
    val isSmallFile =
      Inputs.filesOf(plan).nonEmpty && !isStored(plan) && pass.options.mode != "sample" &&
        bytes(plan) <= pass.options.exactMaxSize
    if (isSmallFile) parsed.computeIfAbsent(plan, parse(_))
    def measure(usesHeld: Boolean) = pass.measure(affordable(plan, usesHeld), plan.output, None)
    // On held rows all columns are computed, even one that fails and that the job never needed.
    def mayBeUnneeded = live(plan).drop(1).exists(node => Option(wholes.get(node)).exists(_.isLeft))
    Unmeasured
      .guard(measure(usesHeld = true))
      .fold(
        failure => if (mayBeUnneeded) measure(usesHeld = false) else throw failure,
        identity
      )
  }

  /** What the sample of a later step is computed from. It is whole only if it is small. */
  def drawn(plan: LogicalPlan): Frame = once(thinned, plan)(sampler.thin(plan, of(plan)))

  /** The plan as the side pass runs it, if it may. */
  def affordable(plan: LogicalPlan, usesHeld: Boolean = true): LogicalPlan = {
    pass.allowScan(bytes(plan, usesHeld))
    shortened(plan, usesHeld)
  }

  /** The nodes that would run: none behind a checkpoint. */
  def live(plan: LogicalPlan): Seq[LogicalPlan] = {
    val seen = new IdentityHashMap[LogicalPlan, Unit]
    def from(node: LogicalPlan): Vector[LogicalPlan] =
      if (seen.containsKey(node) || isStored(node)) Vector.empty
      else {
        seen.put(node, ())
        node +: (node.children ++ node.subqueries).toVector.flatMap(from)
      }
    from(plan)
  }

  def isStored(node: LogicalPlan): Boolean = stored.exists(_.is(node))

  /** What running it would read. */
  def bytes(node: LogicalPlan, usesHeld: Boolean = true): Long =
    if (usesHeld && held(node).nonEmpty) 0
    else
      stored.find(_.is(node)).map(_.entry.bytes).getOrElse {
        val below = node.children ++ node.subqueries
        if (below.isEmpty) sizes.computeIfAbsent(node, Inputs.bytes(_))
        else Inputs.sum(below.map(bytes(_, usesHeld && !seesLayout(node))))
      }

  /** Between two steps: keeps the driver's memory bounded, at the price of reading again. */
  def tidy(): Unit = if (pass.isFull()) Seq(chosen, wholes, thinned).foreach(_.clear())

  /** After a fault here a job reads the file, and treats the fault as the user's settings have it. */
  private def parse(scan: LogicalPlan): LogicalPlan = {
    val tiny = Unmeasured.guard(pass.timed(LineFiles.of(pass, scan).flatMap(_.tiny())))
    tiny.toOption.flatten.getOrElse(pass.persist(scan))
  }

  private def held(node: LogicalPlan): Option[LogicalPlan] =
    Option(wholes.get(node))
      .flatMap(_.toOption)
      .filter(_.profile.isWhole)
      .map(_.plan)
      .orElse(Option(parsed.get(node)))

  /** A seeded `rand` or `input_file_name` gives the job's values only on the job's partitions. */
  private def seesLayout(node: LogicalPlan): Boolean = node.isInstanceOf[Sample] ||
    node.expressions.exists(!_.deterministic) || Hazards.takesPartitions(node)

  private def shortened(node: LogicalPlan, usesHeld: Boolean): LogicalPlan =
    held(node).filter(_ => usesHeld).orElse(stored.find(_.is(node)).flatMap(_.leaf)).getOrElse {
      node.mapChildren(shortened(_, usesHeld && !seesLayout(node))) match {
        case observed: CollectMetrics          => observed.child
        case view: View                        => view.child
        case other if other.subqueries.isEmpty => other
        case other =>
          other.transformExpressions { case subquery: SubqueryExpression =>
            subquery.withNewPlan(shortened(subquery.plan, usesHeld = false))
          }
      }
    }

  private def once(memo: Memo, plan: LogicalPlan)(measure: => Frame): Frame = {
    if (!memo.containsKey(plan)) memo.put(plan, Unmeasured.guard(measure))
    memo.get(plan).fold(failure => throw failure, identity)
  }
}
