package org.apache.spark.sql.dtc.inject

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical._
import org.apache.spark.sql.catalyst.trees.TreePattern.CTE
import org.apache.spark.sql.dtc.Scope
import org.apache.spark.sql.dtc.compat.SparkSession
import org.apache.spark.sql.dtc.keys.{HadoopInput, Key, Lineage, RddOrigin, RddOrigins}
import org.apache.spark.sql.dtc.marks._
import org.apache.spark.sql.execution.LogicalRDD
import org.apache.spark.sql.execution.datasources.{HadoopFsRelation, LogicalRelation}

import sparkdtc.internal.{MarkOptions, Stack}
import sparkdtc.internal.key.HashAlgorithm

/** A place where injection could put a checkpoint. Making one costs next to nothing.
  *
  * @param shape
  *   the kinds of step that lead to it; entries of one shape share a key prefix
  * @param inputBytes
  *   how much it reads, as far as that is known beforehand
  * @param before
  *   the nearest candidates upstream
  */
private final class Candidate(
    val subject: Subject,
    step: String,
    site: Option[String],
    shape: Seq[String],
    val inputBytes: Long,
    val before: Seq[Candidate]
) {
  val prefix: String = HashAlgorithm.Xxh64.of(shape: _*).take(Key.PrefixLength)

  val mark: Mark =
    new Mark(MarkOptions(step + site.fold("")(" at " + _), site), injectedAs = Some(prefix))

  def key(): Key = Resolver.keyOf(mark, subject)
}

/** Finds the places: the result of an action, and the shuffles or joins nearest before it. */
private object Candidates {

  /** More would each cost a key, and are seldom what an edit to the last step leaves whole. */
  private val BoundariesPerAction = 3

  /** @param isWhole false when the action, such as `take`, asks for some partitions only */
  def ofJob(scope: Scope, result: RDD[_], isWhole: Boolean): Seq[Candidate] = {
    def candidate(rdd: RDD[_], before: Seq[Candidate]): Candidate = {
      val lineage = Lineage.all(rdd)
      val shape = lineage.map(step => step.getClass.getName + Lineage.operation(step))
      // PySpark records the user's line on the step before a shuffle, not on the shuffle.
      val site = lineage.take(2).flatMap(Lineage.site).headOption
      val step = Lineage.operation(rdd)
      new Candidate(RddSubject(scope, rdd, None), step, site, shape, bytes(lineage), before)
    }
    val shuffled = Seq.newBuilder[RDD[_]]
    Lineage.explore(result) { rdd =>
      if (RddOrigins.of(rdd).nonEmpty) Nil
      else if (Lineage.shuffles(rdd).isEmpty) Lineage.parents(rdd)
      else {
        shuffled += rdd
        Nil
      }
    }
    val boundaries = shuffled.result().take(BoundariesPerAction).map(candidate(_, Nil))
    if (!isWhole || boundaries.exists(_.subject.node eq result)) boundaries
    else Seq(candidate(result, boundaries))
  }

  def ofQuery(scope: Scope, session: SparkSession, plan: LogicalPlan): Seq[Candidate] = {
    val site = Stack.userLine().orElse(Lineage.lineOf(scope.sc.getCallSite().shortForm))
    def candidate(node: LogicalPlan, before: Seq[Candidate]): Candidate = {
      val shape = node.collect { case step => s"${step.nodeName} ${step.output.size}" }
      val subject = new PlanSubject(scope, session, node)
      new Candidate(subject, node.nodeName, site, shape, bytes(node), before)
    }
    def boundaries(node: LogicalPlan): Seq[LogicalPlan] =
      node.children.flatMap(child => if (isBoundary(child)) Seq(child) else boundaries(child))

    plan match {
      case _ if PlanMarks.isWrite(plan) => plan.children.flatMap(ofQuery(scope, session, _))
      case _: Command | _: LeafNode     => Nil
      case _                            =>
        // A part that names a CTE cannot run apart from its definition.
        val whole = boundaries(plan).filterNot(_.containsPattern(CTE))
        val before = whole.take(BoundariesPerAction).map(candidate(_, Nil))
        // A limit stops early, and objects have no stored form.
        val isPartial = plan.isInstanceOf[GlobalLimit] || plan.isInstanceOf[Tail]
        if (isPartial || plan.isInstanceOf[ObjectProducer]) before else Seq(candidate(plan, before))
    }
  }

  /** A join with no condition waits for a later filter, and can be vast without it. */
  private def isBoundary(node: LogicalPlan): Boolean = node match {
    case join: Join => join.condition.nonEmpty
    case _: Aggregate | _: Window | _: Deduplicate | _: Distinct | _: Except | _: Intersect => true
    case _                                                                                  => false
  }

  private def bytes(lineage: Seq[RDD[_]]): Long = lineage.map {
    case HadoopInput(input) => input.bytes
    case rdd => RddOrigins.of(rdd).collect { case query: RddOrigin.Query => bytes(query.plan) }.sum
  }.sum

  private def bytes(plan: LogicalPlan): Long = plan
    .collectLeaves()
    .map {
      case scan: LogicalRelation if scan.relation.isInstanceOf[HadoopFsRelation] =>
        // A table with no statistics claims the largest size there is.
        Some(scan.relation.sizeInBytes).filter(_ < Long.MaxValue).getOrElse(0L)
      case scan: LogicalRDD => bytes(Lineage.all(scan.rdd))
      case range: Range     => range.numElements.min(Int.MaxValue).toLong
      case _                => 0L
    }
    .sum
}
