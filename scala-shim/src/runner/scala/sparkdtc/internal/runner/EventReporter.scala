package sparkdtc.internal.runner

import scala.util.control.NonFatal

import org.apache.spark.sql.dtc.Hooks
import org.scalatest.Reporter
import org.scalatest.events._

import sparkdtc.internal.Events

/** Turns ScalaTest's events into ours. ScalaTest calls it on the test's own thread, before the
  * test's fixtures are torn down.
  */
private[runner] final class EventReporter extends Reporter {
  override def apply(event: Event): Unit = event match {
    case e: TestStarting =>
      Events.emit("test-start", "id" -> idOf(e.suiteId, e.testName))
    case e: TestSucceeded =>
      end(idOf(e.suiteId, e.testName), e.duration, Verdict.passed)
    case e: TestFailed =>
      end(idOf(e.suiteId, e.testName), e.duration, failure("failed", e.message, e.throwable))
    case e: TestCanceled =>
      end(idOf(e.suiteId, e.testName), e.duration, Verdict.skipped(s"canceled: ${e.message}"))
    case e: TestPending =>
      end(idOf(e.suiteId, e.testName), e.duration, Verdict.skipped("pending"))
    case e: TestIgnored =>
      Verdict.skipped("ignored").emit(idOf(e.suiteId, e.testName), 0)
    case e: SuiteAborted =>
      failure("error", e.message, e.throwable).emit(e.suiteId, 0)
    case e: InfoProvided  => println(e.message)
    case e: NoteProvided  => println(e.message)
    case e: AlertProvided => println(e.message)
    case _                => ()
  }

  def idOf(suiteId: String, testName: String): String = s"$suiteId::$testName"

  private def failure(status: String, message: String, thrown: Option[Throwable]): Verdict =
    thrown.fold(Verdict(status, Some(message)))(Verdict.of(status, _))

  private def end(id: String, durationMs: Option[Long], verdict: Verdict): Unit = {
    val settled =
      try {
        Hooks.afterTest()
        verdict
      } catch {
        case NonFatal(thrown) =>
          if (verdict.status == "failed") verdict else Verdict.of("failed", thrown)
      }
    settled.emit(id, durationMs.getOrElse(0L))
  }
}
