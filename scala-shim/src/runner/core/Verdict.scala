package sparkdtc.internal.runner

import java.io.{PrintWriter, StringWriter}
import java.lang.reflect.InvocationTargetException
import java.util.concurrent.ExecutionException

import scala.util.Try

/** How a test, a suite or a job ended. */
final case class Verdict(
    status: Verdict.Status,
    message: Option[String] = None,
    thrown: Option[Throwable] = None,
    site: Option[String] = None
) {
  def isFailure: Boolean = status == Verdict.Failed || status == Verdict.Error

  /** The same, where the fault is not one test's own. */
  def asError: Verdict = copy(status = Verdict.Error)

  lazy val trace: Option[String] = thrown.map { failure =>
    val text = new StringWriter()
    Try(failure.printStackTrace(new PrintWriter(text)))
      .fold(_ => failure.getClass.getName, _ => text.toString)
  }

  private[runner] def emit(id: String, durationMs: Long, keepsMaster: Boolean = false): Unit =
    Channel.emit(
      "test-end",
      "id" -> id,
      "status" -> status.name,
      "durationMs" -> durationMs,
      "message" -> message.map(Verdict.withoutColours),
      "trace" -> trace.map(Verdict.withoutColours),
      "site" -> site,
      "details" -> thrown.flatMap(Causes.details),
      "unshipped" -> trace.filter(_.contains("SerializedLambda")).flatMap(_ => Verdict.unshipped),
      "keepsMaster" -> Some(true).filter(_ => keepsMaster)
    )
}

object Verdict {
  sealed abstract class Status(val name: String)
  case object Passed extends Status("passed")
  case object Skipped extends Status("skipped")
  case object Failed extends Status("failed")
  case object Error extends Status("error")

  private val Colour = (27.toChar.toString + "\\[[\\d;]*m").r

  val passed: Verdict = Verdict(Passed)

  def skipped(reason: String): Verdict = Verdict(Skipped, Some(reason))

  def failed(message: String): Verdict = Verdict(Failed, Some(message))

  def failed(thrown: Throwable): Verdict = {
    val failure = unwrapped(thrown)
    Verdict(Failed, Some(Causes.describe(failure)), Some(failure))
  }

  def error(thrown: Throwable): Verdict = failed(thrown).asError

  def error(message: String): Verdict = Verdict(Error, Some(message))

  /** Reflection wraps what it calls, and a Scala future wraps an `Error`, as an assertion is. */
  private def unwrapped(thrown: Throwable): Throwable = thrown match {
    case _ if thrown.getCause == null => thrown
    case _: InvocationTargetException => unwrapped(thrown.getCause)
    case _: ExecutionException if String.valueOf(thrown.getMessage).startsWith("Boxed ") =>
      unwrapped(thrown.getCause)
    case _ => thrown
  }

  private def unshipped: Option[AnyRef] = Try(
    Classes.call("org.apache.spark.sql.dtc.runner.Unshipped", "functions")
  ).toOption.flatten

  private def withoutColours(text: String): String = Colour.replaceAllIn(text, "")
}
