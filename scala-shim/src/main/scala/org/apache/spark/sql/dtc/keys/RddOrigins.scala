package org.apache.spark.sql.dtc.keys

import java.util.{Collections, WeakHashMap}

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.compat.{QueryRdds, SparkSession}
import org.apache.spark.sql.execution.SQLExecutionRDD

import sparkdtc.internal.PerRun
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
  private val known =
    PerRun(Collections.synchronizedMap(new WeakHashMap[RDD[_], RddOrigin]))(_.clear())

  def record(rdd: RDD[_], origin: RddOrigin): Unit = {
    known.put(rdd, origin)
    ()
  }

  def of(rdd: RDD[_]): Option[RddOrigin] = Option(known.get(rdd)).orElse(rdd match {
    case query: SQLExecutionRDD => QueryRdds.origin(query).orElse(Some(RddOrigin.UnknownQuery))
    case _                      => None
  })
}
