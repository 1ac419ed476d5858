package org.apache.spark.sql.dtc.marks

import scala.util.control.NonFatal

import org.apache.commons.lang3.exception.ExceptionUtils.{getRootCause, getThrowables}
import org.apache.spark.SparkException

import sparkdtc.CheckpointViolation
import sparkdtc.internal.store.StoreException

/** Sorts what can go wrong around a checkpoint. */
object Failures {

  /** A failure after which the action should run as if there were no mark. */
  object Recoverable {
    def unapply(failure: Throwable): Option[Throwable] = failure match {
      case _ if getThrowables(failure).exists(mustSurface) => None
      // A Spark whose internals have moved shows as a linkage error.
      case NonFatal(_) | _: StackOverflowError | _: LinkageError => Some(failure)
      case _                                                     => None
    }
  }

  /** One line on the root cause. */
  def describe(failure: Throwable): String =
    StoreException.behind(failure).map(_.getMessage).getOrElse {
      val root = getRootCause(failure)
      val lines = Option(root.getMessage).toSeq.flatMap(_.linesIterator).filter(_.trim.nonEmpty)
      // A Python traceback ends with its error, and then Spark's error code.
      val line =
        if (root.getClass.getSimpleName == "PythonException")
          lines.findLast(!_.trim.startsWith("SQLSTATE"))
        else lines.headOption
      (root.getClass.getSimpleName +: line.toSeq).mkString(": ").take(300)
    }

  /** Running a cancelled job again would undo the cancellation. */
  private def mustSurface(failure: Throwable): Boolean = failure match {
    case _: CheckpointViolation | _: InterruptedException => true
    case spark: SparkException =>
      String.valueOf(spark.getMessage).matches("(?s)(\\[\\w+\\] )?Job \\d+ cancelled.*")
    case _ => false
  }
}
