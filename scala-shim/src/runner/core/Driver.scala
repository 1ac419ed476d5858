package sparkdtc.internal.runner

import scala.collection.mutable

/** Where in the plan a driver is: at a target, and perhaps at its tests that keep their master. */
private[runner] final case class Place(index: Int, keepsMaster: Boolean)

/** What outlasts a suite: the tests that have ended, and the ways for this JVM to end. */
private[runner] final class Driver(val plan: Plan, val contexts: Contexts) {
  import Driver._

  val ended: mutable.Set[String] = mutable.Set.empty[String] ++ plan.done
  @volatile var hasFailure = false

  // Given up when the heap is full, which leaves room to say so.
  private val reserve =
    new java.util.concurrent.atomic.AtomicReference(new Array[Byte](ReserveBytes))

  private lazy val engineHook =
    Classes.find("org.apache.spark.sql.dtc.Hooks").map(_.getMethod("afterTest"))

  /** Suites before this are finished. Loading them again could start the context that we fled. */
  val resumesAt: Place = sys.env.get(Resume).map(_.split(':')) match {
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

  def restart(id: String, place: Place, reason: String): Nothing = {
    val resume = s"${plan.identity}:${place.index}:${place.keepsMaster}"
    Channel.emit("restart", "id" -> id, "reason" -> reason, "env" -> Map(Resume -> resume))
    exit()
  }

  def finish(fields: (String, Any)*): Nothing = {
    Channel.emit("run-end", fields: _*)
    exit()
  }

  /** Shutdown hooks run, such as a coverage agent's. Threads that a test left behind do not count. */
  private def exit(): Nothing = sys.exit(0)
}

private object Driver {
  private val Resume = "HARNESS_RESUME"
  private val ReserveBytes = 4 << 20
  private val NoHook = new Thread()
}
