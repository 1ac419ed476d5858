package org.apache.spark.sql.dtc.streams

import org.apache.spark.sql.{DataFrame, Dataset}
import org.apache.spark.sql.catalyst.expressions._

/** Puts the clock functions of a subject on logical time, where Spark would read the real one. */
private[streams] object LogicalTime {

  /** A query gives `current_timestamp()` its batch's time, but not the synonym `now()`. */
  def inQuery(result: Dataset[_]): DataFrame =
    rewritten(result) { case Now() => CurrentTimestamp() }

  /** For a subject that is no query, and so has no batch time of its own. */
  def at(timeMs: Long, result: Dataset[_]): DataFrame = rewritten(result) {
    case clock @ (_: Now | _: CurrentTimestamp) =>
      CurrentBatchTimestamp(timeMs, clock.dataType, Some("UTC")).toLiteral
    case clock: CurrentDate =>
      CurrentBatchTimestamp(timeMs, clock.dataType, clock.timeZoneId).toLiteral
    case clock: LocalTimestamp =>
      CurrentBatchTimestamp(timeMs, clock.dataType, clock.timeZoneId).toLiteral
  }

  private def rewritten(result: Dataset[_])(
      rule: PartialFunction[Expression, Expression]
  ): DataFrame = {
    val query = result.queryExecution
    val plan = query.analyzed.transformAllExpressionsWithSubqueries(rule)
    if (plan eq query.analyzed) result.toDF()
    else {
      // Spark 4 has moved the object that makes a DataFrame of a plan.
      val maker = Class.forName(s"${result.getClass.getName}$$").getField("MODULE$").get(null)
      val ofRows = maker.getClass.getMethods.filter(_.getName == "ofRows")
      ofRows
        .minBy(_.getParameterCount)
        .invoke(maker, query.sparkSession, plan)
        .asInstanceOf[DataFrame]
    }
  }
}
