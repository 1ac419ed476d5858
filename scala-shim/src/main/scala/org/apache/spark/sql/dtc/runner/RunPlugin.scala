package org.apache.spark.sql.dtc.runner

import java.util.{Collections, Map => JMap}
import java.util.concurrent.TimeoutException

import org.apache.spark.{SparkContext, SparkEnv}
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}

import sparkdtc.internal.Events

/** Tells the `harness` command about every Spark context, whoever creates it. */
final class RunPlugin extends SparkPlugin {
  override def executorPlugin(): ExecutorPlugin = null

  override def driverPlugin(): DriverPlugin = new DriverPlugin {
    override def init(sc: SparkContext, context: PluginContext): JMap[String, String] = {
      RunPlugin.started(sc)
      Collections.emptyMap()
    }

    override def shutdown(): Unit = Events.emit("context-stop")
  }
}

object RunPlugin {
  private val ListenerWaitMs = 30000L
  private val WatchIntervalMs = 20L
  private val LibraryPackages = Seq("org.apache.spark.", "scala.", "java.", "jdk.", "sparkdtc.")

  @volatile private var announced: SparkEnv = _

  /** Returns when all that Spark has done so far is in the event stream. Call it as a test ends. */
  def settle(): Unit = SparkContext.getActive.filterNot(_.isStopped).foreach { sc =>
    if (announced ne sc.env) announce(sc)
    try sc.listenerBus.waitUntilEmpty(ListenerWaitMs)
    catch { case _: TimeoutException => Events.warn("Spark's job records are lagging behind.") }
  }

  /** Starts the watch, once. It ends the driver if the command was killed outright, and it notices
    * contexts that are built without the submitted settings, and so without this plugin.
    */
  def watch(): Unit = watcher

  private lazy val watcher: Unit = sys.env.get("HARNESS_COMMAND_PID").foreach { pid =>
    val command = ProcessHandle.of(pid.toLong)
    val thread = new Thread(
      () => {
        while (command.isPresent && command.get.isAlive) {
          SparkContext.getActive.filter(sc => !sc.isStopped).foreach(announce)
          Thread.sleep(WatchIntervalMs)
        }
        System.exit(1)
      },
      "dtc-watch"
    )
    thread.setDaemon(true)
    thread.start()
  }

  private def started(sc: SparkContext): Unit = {
    // Plugins start before the scheduler does, so this is the last moment to choose the master.
    sys.env.get("HARNESS_FORCED_MASTER").filter(_ != sc.master).foreach { master =>
      val site = new Throwable().getStackTrace
        .find(frame => !LibraryPackages.exists(frame.getClassName.startsWith))
        .map(frame => s"${frame.getFileName}:${frame.getLineNumber}")
      Events.emit("master-overridden", "wanted" -> sc.master, "site" -> site)
      sc.conf.setMaster(master)
    }
    announce(sc)
    watch()
  }

  private def announce(sc: SparkContext): Unit = synchronized {
    if (announced ne sc.env) {
      announced = sc.env
      Events.emit("context", "master" -> sc.master)
      sc.addSparkListener(new JobRecorder)
    }
  }
}
