package org.apache.spark.sql.dtc.runner

import java.util.{Collections, Locale, TimeZone, Map => JMap}
import java.util.concurrent.TimeoutException

import org.apache.spark.{SparkContext, SparkEnv}
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}

import sparkdtc.internal.runner.Channel

/** Tells the `harness` command about every Spark context, whoever creates it. */
final class RunPlugin extends SparkPlugin {
  override def executorPlugin(): ExecutorPlugin = null

  override def driverPlugin(): DriverPlugin = new DriverPlugin {
    override def init(sc: SparkContext, context: PluginContext): JMap[String, String] = {
      // Plugins start before the scheduler does, so this is the last moment to choose the master.
      Masters.force(sc.conf)
      RunPlugin.announce(sc)
      RunPlugin.watch()
      Collections.emptyMap()
    }

    override def shutdown(): Unit = Channel.emit("context-stop")
  }
}

object RunPlugin {
  private val ListenerWaitMs = 30000L

  @volatile private var announced: SparkEnv = _

  /** Returns when all that Spark has done so far is in the event stream. Call it as a test ends. */
  def settle(): Unit = SparkContext.getActive.filterNot(_.isStopped).foreach { sc =>
    announce(sc)
    val wasInterrupted = Thread.interrupted()
    try sc.listenerBus.waitUntilEmpty(ListenerWaitMs)
    catch { case _: TimeoutException => Channel.warn("Spark's job records are lagging behind.") }
    finally if (wasInterrupted) Thread.currentThread.interrupt()
  }

  /** Starts the watch, once. It ends the driver if the command was killed outright, and it notices
    * contexts that are built without the submitted settings, and so without this plugin.
    */
  def watch(): Unit = watcher

  private lazy val watcher: Unit =
    Channel.watch(() => SparkContext.getActive.filterNot(_.isStopped).foreach(announce))

  private def announce(sc: SparkContext): Unit = synchronized {
    if (announced ne sc.env) {
      announced = sc.env
      describe(sc)
      sc.addSparkListener(new JobRecorder)
    }
  }

  private[runner] def describe(sc: SparkContext): Unit = {
    val isAnsiByDefault =
      sys.env.get("SPARK_ANSI_SQL_MODE").fold(!sc.version.startsWith("3."))(_ == "true")
    val ansi = sc.conf.getOption("spark.sql.ansi.enabled").map(_.trim.equalsIgnoreCase("true"))
    Channel.emit(
      "context",
      "master" -> sc.master,
      "timeZone" -> sc.conf.get("spark.sql.session.timeZone", TimeZone.getDefault.getID),
      "locale" -> Locale.getDefault.toLanguageTag,
      "ansi" -> ansi.getOrElse(isAnsiByDefault)
    )
  }
}
