package org.apache.spark.sql.dtc.compat

import java.util.{Collections, WeakHashMap}

import scala.collection.concurrent.TrieMap
import scala.util.Try

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.DeserializeToObject
import org.apache.spark.sql.dtc.keys.RddOrigin
import org.apache.spark.sql.execution.{QueryExecution, SQLExecution, SQLExecutionRDD}

import sparkdtc.internal.PerRun

/** Finds the query behind a `Dataset.rdd`. The RDD does not exist while Spark plans it, and will not
  * say where it came from, so the execution is asked for it once that has ended.
  */
object QueryRdds {
  private val known =
    PerRun(Collections.synchronizedMap(new WeakHashMap[RDD[_], RddOrigin]))(_.clear())

  /** Queries on their way to becoming an RDD, by execution id. */
  private val underWay = PerRun(TrieMap.empty[Long, (QueryExecution, RddOrigin)])(_.clear())

  def expect(session: SparkSession, plan: DeserializeToObject): Unit = {
    recordEnded()
    for {
      id <- Option(session.sparkContext.getLocalProperty(SQLExecution.EXECUTION_ID_KEY))
      execution <- Option(SQLExecution.getQueryExecution(id.toLong))
      if execution.analyzed.getClass == plan.getClass
    } underWay(id.toLong) = (execution, new RddOrigin.Query(execution.analyzed, session))
  }

  def origin(rdd: SQLExecutionRDD): Option[RddOrigin] = {
    recordEnded()
    Option(known.get(rdd))
  }

  private def recordEnded(): Unit = for {
    id <- underWay.keys if SQLExecution.getQueryExecution(id) == null
    (execution, origin) <- underWay.remove(id)
    rdd <- Try(execution.toRdd).toOption
  } known.put(rdd, origin)
}
