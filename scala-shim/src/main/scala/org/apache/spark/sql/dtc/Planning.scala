package org.apache.spark.sql.dtc

import org.apache.spark.sql.execution.{CacheManager, QueryExecution, SQLExecution}
import org.apache.spark.sql.execution.command.ExplainCommand

import sparkdtc.internal.Stack

/** Why Spark is planning a query. Only an action may run a job or touch the store. */
private sealed trait Planning

private object Planning {
  case object Action extends Planning

  /** `cache()` is making the key of its entry. */
  case object CacheKey extends Planning

  /** `cache()` is planning the query that will fill its entry. */
  case object CacheContents extends Planning

  /** `explain()`, `storageLevel`, `unpersist()` and the like. */
  case object Inspection extends Planning

  /** Spark tells a rule nothing of its purpose, so the nearest telling caller decides. */
  def current(): Planning = Stack.frames { frames =>
    var isWholePlanning = false
    frames
      .map { frame =>
        val owner: Class[_] = frame.getDeclaringClass
        val method = frame.getMethodName
        isWholePlanning ||= owner == classOf[QueryExecution] && method == "withCachedData"
        if (owner == classOf[CacheManager]) Some {
          if (isWholePlanning) CacheContents
          else if (method == "cacheQuery") CacheKey
          else Inspection
        }
        else if (owner == classOf[ExplainCommand]) Some(Inspection)
        else if (runs(owner, method)) Some(if (isWholePlanning) Action else Inspection)
        else None
      }
      .collectFirst { case Some(purpose) => purpose }
      .getOrElse(Inspection)
  }

  def isForRdd: Boolean =
    Stack.frames(_.exists(frame => isToRdd(frame.getDeclaringClass, frame.getMethodName)))

  private def isToRdd(owner: Class[_], method: String): Boolean =
    owner == classOf[QueryExecution] && method == "toRdd"

  private def runs(owner: Class[_], method: String): Boolean =
    isToRdd(owner, method) ||
      (owner == SQLExecution.getClass && method.startsWith("withNewExecutionId"))
}
