package sparkdtc.internal.runner

import java.lang.management.ManagementFactory
import java.util.{Locale, TimeZone}

import scala.util.Try

/** What `harness flaky` changes for one run; see `harness/protocol/plan.ts`. */
final class Variation private (fields: Fields) {
  val partitions: Option[Int] = fields.text("partitions").map(_.toInt)

  /** 0 reverses rows, and any other number seeds a shuffle. */
  val rowOrder: Option[Int] = fields.text("rowOrder").map(_.toInt)
  val settings: Seq[(String, String)] =
    fields.objects("settings").map(one => one.text("key").mkString -> one.text("value").mkString)

  /** The settings whose usual values the command wants to hear. */
  val watched: Seq[String] = fields.texts("watched")
  val timeZone: Option[String] = fields.text("timeZone")
  private val retry = fields.text("retry")

  def retriesTasks: Boolean = retry.isDefined

  def retries(partition: Int): Boolean = retry.exists(one => one == "all" || one.toInt == partition)

  private def setDefaults(): Unit = {
    for (zone <- timeZone if isOpen("user.timezone"))
      TimeZone.setDefault(TimeZone.getTimeZone(zone))
    for (tag <- fields.text("locale") if isOpen("user.language"))
      Locale.setDefault(Locale.forLanguageTag(tag))
  }

  /** To fix it for the JVM is one way to mend a test, so that is left alone. */
  private def isOpen(property: String): Boolean = {
    val options = Classes.listOf(ManagementFactory.getRuntimeMXBean.getInputArguments)
    val fixed = options.filter(_.startsWith(s"-D$property=")).lastOption
    fixed.foreach(option => Variation.hinder(s"the JVM keeps its $option", isLasting = true))
    fixed.isEmpty
  }
}

object Variation {
  @volatile private var active = new Variation(new Fields(null))
  @volatile private var faults = Seq.empty[String]

  def current: Variation = active

  /** For a PySpark driver. A warm one puts the zone and the locale back after each run. */
  def beginFrom(json: String): Unit = begin(new Fields(Json.parse(json)))

  private[runner] def begin(fields: Fields): Unit = {
    val last = active
    active = new Variation(fields)
    active.setDefaults()
    if (last.timeZone.isDefined || active.timeZone.isDefined) tellJoda()
    faults.foreach(hinder(_, isLasting = true))
  }

  /** Joda-Time, if it is there, asks the JVM for its zone only once. */
  private def tellJoda(): Unit = Try(Class.forName("org.joda.time.DateTimeZone")).foreach { joda =>
    val zone = TimeZone.getDefault
    Try(joda.getMethod("forTimeZone", classOf[TimeZone]).invoke(null, zone)).toOption match {
      case Some(known) => joda.getMethod("setDefault", joda).invoke(null, known): Unit
      case None        => hinder(s"Joda-Time does not know ${zone.getID}", isLasting = true)
    }
  }

  /** Says why the variation does not reach the running test, or if it `isLasting`, any test. */
  def hinder(reason: String, isLasting: Boolean = false): Unit =
    Channel.emit("not-varied", "reason" -> reason, "lasting" -> isLasting)

  /** For what hinders every variation in this JVM. */
  def fault(reason: String): Unit = synchronized {
    faults :+= reason
    hinder(reason, isLasting = true)
  }
}
