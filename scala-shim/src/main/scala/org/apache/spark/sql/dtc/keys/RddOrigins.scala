package org.apache.spark.sql.dtc.keys

import java.util.{Collections, WeakHashMap}

import scala.annotation.tailrec

import org.apache.spark.rdd.{MapPartitionsRDD, RDD}
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.trees.TreeNodeTag
import org.apache.spark.sql.classic.SparkSession
import org.apache.spark.sql.execution.{SparkPlan, SQLExecutionRDD}

import sparkdtc.internal.Fields
import sparkdtc.internal.key.Doubt

/** What an RDD stands for, where its own lineage does not say. */
sealed trait RddOrigin {
  def digest(walk: KeyWalk, rdd: RDD[_]): String
}

object RddOrigin {

  /** The stored result of a block. */
  final case class Stored(key: Key, draw: Option[String]) extends RddOrigin {
    def digest(walk: KeyWalk, rdd: RDD[_]): String =
      // The rows were fixed when the block ended; nothing that changes later reaches them.
      walk.include(key.copy(work = Trace(key.work.digest, 0L, mutable = false)), draw)
  }

  /** A query that was turned into an RDD. Its lineage is generated code; its plan says what it is. */
  final class Query(val plan: LogicalPlan, session: SparkSession) extends RddOrigin {
    private val plannedAtMs = System.currentTimeMillis()
    private val settings = Environment.sql(session)

    def digest(walk: KeyWalk, rdd: RDD[_]): String = {
      val what = "the query behind an RDD"
      val trace = new PlanDigest(walk, Some(session)).of(plan)
      if (Environment.sql(session) != settings) {
        walk.leftover(what, "a SQL setting has changed since")
      }
      // Adaptive execution runs a query's shuffles as soon as it becomes an RDD.
      walk.reuses(trace, what, (plannedAtMs +: Lineage.all(rdd).flatMap(FirstUse.of)).min)
      walk.use(trace)
    }
  }

  case object UnknownQuery extends RddOrigin {
    def digest(walk: KeyWalk, rdd: RDD[_]): String = {
      walk.evidence.doubt(
        Doubt.Opaque,
        "it comes from a query whose plan is no longer known. Mark the Dataset instead of its RDD."
      )
      "query"
    }
  }
}

object RddOrigins {
  private val known = Collections.synchronizedMap(new WeakHashMap[RDD[_], RddOrigin])
  private val queryTag = TreeNodeTag[RddOrigin.Query]("sparkdtc.query")

  def record(rdd: RDD[_], origin: RddOrigin): Unit = {
    known.put(rdd, origin)
    ()
  }

  /** A copy of the plan behind a `Dataset.rdd`, tagged throughout. Some of its nodes survive into
    * the physical plan, which the RDD's closures capture. If none is found there, the RDD bypasses.
    */
  def traceable(plan: LogicalPlan, analyzed: LogicalPlan, session: SparkSession): LogicalPlan = {
    val query = new RddOrigin.Query(analyzed, session)
    val copy = plan.clone()
    copy.foreach(_.setTagValue(queryTag, query))
    copy
  }

  def of(rdd: RDD[_]): Option[RddOrigin] = Option(known.get(rdd)).orElse(rdd match {
    case query: SQLExecutionRDD => Some(tagged(query.sqlRDD).getOrElse(RddOrigin.UnknownQuery))
    case _                      => None
  })

  /** Follows one query's own steps only: what they read may be another query's RDD. */
  @tailrec private def tagged(step: RDD[_]): Option[RddOrigin] = step match {
    case _: MapPartitionsRDD[_, _] =>
      val found = Fields
        .captures(Fields.get[AnyRef](step, "f"))
        .collect { case physical: SparkPlan => physical }
        .flatMap(_.collect { case node => node.logicalLink }.flatten)
        .flatMap(_.getTagValue(queryTag))
      if (found.nonEmpty) found.headOption else tagged(Lineage.parents(step).head)
    case _ => None
  }
}
