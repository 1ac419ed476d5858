package org.apache.spark.sql.dtc.generate.code

import scala.collection.mutable

/** Ends a call that has run for too long. Woven handlers pass it on, and `NonFatal` spares it. */
final class Hang extends VirtualMachineError("The call did not end.")

/** What woven code calls. Outside `during`, all of it does nothing. */
object Probes {

  /** A call may pass a million conditions. Those of an initialiser cost less, and so do calls. */
  private final val Fuel = 512000000L
  private final val FuelAfterHang = Fuel / 100

  /** One call may fold a group of millions of rows. */
  private final val FuelForRealData = Fuel * 500
  private final val ConditionCost = 512
  private final val StepCost = 64

  private final class Watch {
    var marks: Set[String] = Set.empty
    var fuel: Long = if (hangs.get == null) FuelForRealData else Fuel
    var checkAt: Long = Fuel - FuelAfterHang
    var pauses: Int = 0

    /** The last two marks, which a loop leaves again and again. */
    var last, lastButOne: String = _

    /** It has its mark already, from a frame further in. */
    var passing: Throwable = _

    def spend(cost: Int): Unit = {
      fuel -= (if (pauses > 0) 1 else cost)
      if (fuel < checkAt) check()
    }

    private def check(): Unit = {
      val known = hangs.get
      if (fuel < 0 || (known != null && pauses == 0 && known(marks))) {
        if (known != null) known += marks
        throw new Hang
      }
      checkAt = 0
    }

  }

  private val watches = new ThreadLocal[Watch]
  private val hangs = new ThreadLocal[mutable.Set[Set[String]]]

  /** For a search, in which hundreds of inputs may hang alike: once a call with some marks has been
    * ended, others with the same marks get a hundredth of its time.
    */
  def impatiently[A](body: => A): A = {
    hangs.set(mutable.Set.empty)
    try body
    finally hangs.remove()
  }

  /** The marks that `body` leaves on this thread, each as `site|outcome`, and how it ended. An
    * exception that no woven frame saw has no mark.
    */
  def during[A](body: => A): (Set[String], Either[Throwable, A]) = {
    val (outer, watch) = (watches.get, new Watch)
    watches.set(watch)
    val result =
      try Right(body)
      catch {
        case interrupt: InterruptedException => throw interrupt
        case thrown: Throwable               => Left(thrown)
      } finally watches.set(outer)
    (watch.marks, result)
  }

  def hit(site: String, outcome: String): Unit = mark(s"$site|$outcome")

  /** Gives `thrown` its mark at `site`, unless it has one from further in. */
  def threw(thrown: Throwable, site: String): Unit = {
    val watch = watches.get
    if (watch != null) note(watch, thrown, site)
    if (thrown.isInstanceOf[Hang]) throw thrown
  }

  /** Comes before a call or a throw. What that throws is new, even if it was seen before. */
  def at(site: String): String = {
    val watch = watches.get
    if (watch != null) {
      watch.passing = null
      watch.spend(StepCost)
    }
    site
  }

  def looped(): Unit = {
    val watch = watches.get
    if (watch != null) watch.spend(StepCost)
  }

  def pause(): Unit = {
    val watch = watches.get
    if (watch != null) watch.pauses += 1
  }

  def resume(): Unit = {
    val watch = watches.get
    if (watch != null) watch.pauses -= 1
  }

  def ints(left: Int, right: Int, less: String, equal: String, greater: String): Unit =
    mark(if (left < right) less else if (left == right) equal else greater)

  def references(left: AnyRef, right: AnyRef, same: String, different: String): Unit =
    mark(if (left eq right) same else different)

  def finds(in: Any, key: Any, site: String): Unit = if (watches.get != null) in match {
    case option: Option[_]                      => hit(site, option.isDefined.toString)
    case map: collection.Map[Any, _] @unchecked => hit(site, map.contains(key).toString)
    case _                                      => ()
  }

  /** A switch counts as one test after another. `keys` has two characters for each. */
  def switched(value: Int, site: String, keys: String): Unit = if (watches.get != null) {
    var arm = 0
    var isFound = false
    while (!isFound && 2 * arm < keys.length) {
      isFound = value == (keys.charAt(2 * arm) << 16 | keys.charAt(2 * arm + 1))
      hit(s"$site.$arm", isFound.toString)
      arm += 1
    }
  }

  private def mark(text: String): Unit = {
    val watch = watches.get
    if (watch != null) {
      watch.spend(ConditionCost)
      if (watch.pauses == 0 && (text ne watch.last) && (text ne watch.lastButOne)) {
        watch.marks += text
        watch.lastButOne = watch.last
        watch.last = text
      }
    }
  }

  private def note(watch: Watch, thrown: Throwable, site: String): Unit =
    if (watch.pauses == 0 && (thrown ne watch.passing)) {
      val name = if (thrown.isInstanceOf[Hang]) "Hang" else thrown.getClass.getName
      watch.passing = thrown
      watch.marks += s"$site|throws $name"
    }
}
