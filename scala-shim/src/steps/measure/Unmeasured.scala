package org.apache.spark.sql.dtc.steps

import scala.util.control.{NoStackTrace, NonFatal}

import org.apache.commons.lang3.exception.ExceptionUtils.getRootCause
import org.apache.spark.SparkThrowable
import org.apache.spark.sql.dtc.marks.Failures

/** A reason not to count, in a sentence for the user. */
private final class Unmeasured(why: String) extends Exception(why) with NoStackTrace

private object Unmeasured {

  /** No fault of the log's own may reach the user's code. */
  def guard[T](body: => T): Either[Throwable, T] =
    try Right(body)
    catch {
      case failure @ (NonFatal(_) | _: StackOverflowError | _: LinkageError) => Left(failure)
    }

  /** An error's message can quote a row, so a private log names only its class. */
  def explain(failure: Throwable, isPrivate: Boolean): String = failure match {
    case known: Unmeasured => known.getMessage
    case _ if !isPrivate   => s"Counting failed with ${Failures.describe(failure)}"
    case _ =>
      val root = getRootCause(failure)
      val condition = Some(root)
        .collect { case spark: SparkThrowable => spark.getMessage }
        .flatMap("^\\[[A-Z_.]+\\]".r.findFirstIn(_))
      s"Counting failed with ${(root.getClass.getSimpleName +: condition.toSeq).mkString(" ")}."
  }
}
