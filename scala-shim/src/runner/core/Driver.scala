package sparkdtc.internal.runner

import scala.collection.mutable

/** Where in the plan a driver is: at a target, and perhaps at its tests that keep their master. */
private[runner] final case class Place(index: Int, keepsMaster: Boolean)

/** What outlasts a suite: the tests that have ended, and the ways for this JVM to end. */
private[runner] final class Driver(val plan: Plan, val contexts: Contexts, resume: Option[String]) {
  import Driver._

  val ended: mutable.Set[String] = mutable.Set.empty[String] ++ plan.done
  @volatile var hasFailure = false

  // Given up when the heap is full, which leaves room to say so.
  private val reserve =
    new java.util.concurrent.atomic.AtomicReference(new Array[Byte](ReserveBytes))

  private lazy val engineHook =
    Classes.find("org.apache.spark.sql.dtc.Hooks").map(_.getMethod("afterTest"))

  /** Suites before this are finished. Loading them again could start the context that we fled. */
  val resumesAt: Place = resume.map(_.split(':')) match {
    case Some(Array(plan.identity, index, keeps)) => Place(index.toInt, keeps.toBoolean)
    case _                                        => Place(0, keepsMaster = false)
  }

  def isStopping: Boolean = plan.failFast && hasFailure

  def releaseReserve(): Unit = reserve.set(null)

  /** Lets the checkpoint engine, if there is one, finish what a test's body began. */
  def afterTest(): Unit = engineHook.foreach(_.invoke(null))

  /** Once `System.exit` is under way, Spark's shutdown would fail one test after another. The
    * command blames the one that is running, so nothing more may be said.
    */
  def holdIfExiting(): Unit =
    try Runtime.getRuntime.removeShutdownHook(NoHook): Unit
    catch { case _: IllegalStateException => exit() }

  /** Has a new driver decide a failure that may be an earlier suite's doing. */
  def reconsider(id: String, place: Place, trace: String): Unit =
    contexts.excuse(trace).foreach(restart(id, place, _))

  /** Has a cold driver decide a failure that may be a warm driver's doing. */
  def suspect(id: String, trace: String): Unit = WarmRuns.suspicion(trace).foreach { symptom =>
    startOverCold(
      id,
      s"$id fails in a way that a warm driver can cause ($symptom), so a cold one decides.",
      "a warm driver may have caused a failure"
    )
  }

  /** The cold driver starts where this one did: a test may fail for what an earlier one left. */
  def startOverCold(id: String, warning: String, reason: String): Nothing =
    restart(id, resumesAt, warning, Map(Cold -> reason))

  def restart(
      id: String,
      place: Place,
      reason: String,
      env: Map[String, String] = Map.empty
  ): Nothing = {
    val next = env ++ sys.env.get(Cold).map(Cold -> _) +
      (Resume -> s"${plan.identity}:${place.index}:${place.keepsMaster}")
    Channel.emit("restart", "id" -> id, "reason" -> reason, "env" -> next)
    exit()
  }

  /** Ends the run from inside a framework, which only the JVM's end can stop. */
  def finish(): Nothing = {
    Channel.emit("run-end")
    exit()
  }

  private def exit(): Nothing = sys.exit(0)
}

private object Driver {
  val Resume: String = "HARNESS_RESUME"
  private val Cold = "HARNESS_COLD"
  private val ReserveBytes = 4 << 20
  private val NoHook = new Thread()
}
