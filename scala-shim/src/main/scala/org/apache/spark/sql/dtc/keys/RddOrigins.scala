package org.apache.spark.sql.dtc.keys

import java.util.{Collections, WeakHashMap}

import scala.collection.concurrent.TrieMap
import scala.util.Try

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.{DeserializeToObject, LogicalPlan}
import org.apache.spark.sql.classic.SparkSession
import org.apache.spark.sql.execution.{QueryExecution, SQLExecution, SQLExecutionRDD}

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

  /** Queries on their way to becoming an RDD, by execution id. */
  private val underWay = TrieMap.empty[Long, (QueryExecution, RddOrigin)]

  def record(rdd: RDD[_], origin: RddOrigin): Unit = {
    known.put(rdd, origin)
    ()
  }

  /** Call it while Spark plans a `Dataset.rdd`. The RDD does not exist yet, and will not say where
    * it came from, so the execution is asked for it once that has ended.
    */
  def expect(session: SparkSession): Unit = {
    recordEnded()
    for {
      id <- Option(session.sparkContext.getLocalProperty(SQLExecution.EXECUTION_ID_KEY))
      execution <- Option(SQLExecution.getQueryExecution(id.toLong))
      if execution.analyzed.isInstanceOf[DeserializeToObject]
    } underWay(id.toLong) = (execution, new RddOrigin.Query(execution.analyzed, session))
  }

  def of(rdd: RDD[_]): Option[RddOrigin] = rdd match {
    case _: SQLExecutionRDD =>
      recordEnded()
      Some(known.getOrDefault(rdd, RddOrigin.UnknownQuery))
    case _ => Option(known.get(rdd))
  }

  private def recordEnded(): Unit = for {
    id <- underWay.keys if SQLExecution.getQueryExecution(id) == null
    (execution, origin) <- underWay.remove(id)
    rdd <- Try(execution.toRdd).toOption
  } record(rdd, origin)
}
