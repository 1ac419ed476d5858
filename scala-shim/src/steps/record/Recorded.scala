package org.apache.spark.sql.dtc.steps

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.dtc.compat.SparkSession

/** A call that waits to be measured.
  *
  * @param logs
  *   those that were open at the call, innermost first
  */
private final class Recorded(
    val id: Long,
    val call: UserCall,
    val sc: SparkContext,
    val logs: List[Log],
    @volatile var work: Work
) {
  val atMs: Long = System.currentTimeMillis()

  /** Structured Streaming runs `foreachBatch` with this property. */
  val isInStream: Boolean = sc.getLocalProperty("sql.streaming.queryId") != null

  def session: Option[SparkSession] = Some(work).collect { case frames: Work.OnFrames =>
    frames.session
  }
}

private sealed trait Work

private object Work {
  final class OnFrames(
      val session: SparkSession,
      val before: Seq[LogicalPlan],
      val after: LogicalPlan
  ) extends Work {

    /** The steps that made its inputs. */
    val from: Seq[Long] = before.flatMap(Tags.nearest).distinct
  }

  final class OnRdds(val before: Seq[RDD[_]], val after: RDD[_]) extends Work

  /** Python keeps its own RDDs, and hands over a summary of each when its steps are due.
    *
    * @param summaries
    *   of the inputs and then of the result; none if Python could not make them
    */
  final case class InPython(
      from: Seq[Long],
      summaries: Seq[RDD[_]] = Nil,
      restoredFrom: Option[String] = None
  ) extends Work
}
