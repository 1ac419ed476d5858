package sparkdtc.internal.runner

import java.io.{PrintWriter, StringWriter}
import java.lang.reflect.InvocationTargetException

import scala.util.control.NonFatal

import org.apache.spark.sql.dtc.runner.RunPlugin
import org.scalatest.exceptions.{StackDepthException, TestFailedException}

import sparkdtc.internal.Events

/** How a test, a suite or a job ended. */
private[runner] final case class Verdict(
    status: String,
    message: Option[String] = None,
    trace: Option[String] = None,
    site: Option[String] = None
) {
  def emit(id: String, durationMs: Long): Unit = {
    RunPlugin.settle()
    Events.emit(
      "test-end",
      "id" -> id,
      "status" -> status,
      "durationMs" -> durationMs,
      "message" -> message,
      "trace" -> trace,
      "site" -> site
    )
  }
}

private[runner] object Verdict {
  private val MaxCauses = 50

  val passed: Verdict = Verdict("passed")

  def skipped(reason: String): Verdict = Verdict("skipped", Some(reason))

  def of(status: String, thrown: Throwable): Verdict = {
    val failure = thrown match {
      case reflective: InvocationTargetException if reflective.getCause != null =>
        reflective.getCause
      case other => other
    }
    val site = failure match {
      case located: StackDepthException => located.failedCodeFileNameAndLineNumberString
      case _                            => None
    }
    Verdict(status, Some(describe(failure)), Some(traceOf(failure)), site)
  }

  /** An assertion speaks for itself. Otherwise the root cause leads, since Spark wraps deeply. */
  private def describe(failure: Throwable): String = failure match {
    case assertion: TestFailedException if assertion.message.isDefined => assertion.message.get
    case _ =>
      val causes = Iterator.iterate(failure)(_.getCause).takeWhile(_ != null).take(MaxCauses).toSeq
      val outer = headline(failure).linesIterator.nextOption().getOrElse("")
      val addsNothing = causes.size == 1 || outer.contains("Job aborted due to stage failure")
      if (addsNothing) headline(causes.last) else s"${headline(causes.last)}\nwhich led to $outer"
  }

  private def headline(failure: Throwable): String =
    try failure.toString
    catch { case NonFatal(_) => failure.getClass.getName }

  private def traceOf(failure: Throwable): String = {
    val text = new StringWriter()
    try failure.printStackTrace(new PrintWriter(text))
    catch { case NonFatal(_) => text.append(failure.getClass.getName) }
    text.toString
  }
}
