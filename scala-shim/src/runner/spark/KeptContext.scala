package org.apache.spark.sql.dtc.runner

import java.util.Properties

import scala.util.control.NonFatal

import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.FileSystem
import org.apache.spark.SparkContext

import sparkdtc.internal.runner.{Channel, Classes, JvmState, ProjectLoader, Reflect, Server}
import sparkdtc.internal.runner.Stragglers

/** Carries a Spark context, and so its executors, from one warm run to the next. */
object KeptContext {

  /** A file with such a name is the runner's own, which sees to it that no later run uses it. */
  private val OwnFile = "/sparkdtc-"

  /** Settings that name files, which a starting context reads, or that wait for a context's end. */
  private val NotKept = ("spark\\.(files|archives|jars|extraListeners|plugins|eventLog\\.enabled|" +
    "metrics\\.conf|scheduler\\.allocation\\.file|executor\\.extraClassPath)").r.pattern

  private var pristine = Option.empty[Pristine]
  private var isParked = false
  private var jvm = Option.empty[JvmState]

  /** Whether a context with these settings may be kept. The command watches the submitted ones. */
  def suits(asked: Map[String, String], submitted: Map[String, String]): Boolean =
    asked.keys.filter(NotKept.matcher(_).matches()).forall(k => asked.get(k) == submitted.get(k))

  /** Call it when a context has just started. */
  def remember(sc: SparkContext): Unit = synchronized {
    pristine = Server.home.map(_ => new Pristine(sc))
  }

  /** Makes the live context as new, or else stops it. Says whether one is kept. */
  def release(): Boolean = synchronized {
    wake()
    val live = SparkContext.getActive.filterNot(_.isStopped)
    Classes.call("org.apache.spark.sql.dtc.runner.Leftovers", "endRun")
    Classes.call("org.apache.spark.sql.dtc.Hooks", "afterRun")
    pristine = pristine.filter(known => live.contains(known.sc) && restored(known))
    if (pristine.isEmpty) live.foreach(_.stop())
    // A cached file system keeps the settings that it was first asked for with.
    FileSystem.closeAll()
    pristine.isDefined
  }

  /** In place of a `stop()`: makes `sc` as new, and has it pass for stopped until `wake`. Starting
    * executors again would take many seconds. Says whether it could.
    */
  def park(sc: SparkContext): Boolean = synchronized {
    val candidate = pristine.filter(known => (known.sc eq sc) && !sc.isStopped && known.isUnheard)
    candidate.foreach(_ => abandonSession())
    val canPark = candidate.exists(restored)
    if (canPark) {
      isParked = true
      sc.stopped.set(true)
      SparkContext.clearActiveContext()
      Channel.emit("context-stop")
    }
    canPark
  }

  /** Ends the session's streams and forgets it. */
  def abandonSession(): Unit = Classes.call("org.apache.spark.sql.dtc.runner.Leftovers", "abandon")

  def wake(): Unit = synchronized {
    for (known <- pristine if isParked) {
      known.sc.stopped.set(false)
      SparkContext.setActiveContext(known.sc)
    }
    isParked = false
  }

  /** For a PySpark driver, before its first run. A JVM driver keeps the JVM's state itself. */
  def rememberJvm(): Unit = jvm = Some(new JvmState)

  /** For a PySpark driver, after `release`. Says why the JVM must end, or gives null. */
  def restoreJvm(): String = jvm.flatMap(_.restore()).orNull

  /** Tells this run of the kept context. One that has lost its executors is stopped instead. */
  def adopt(): Boolean = synchronized {
    val isWhole = pristine.map(_.sc).exists { sc =>
      !sc.isStopped && (sc.isLocal || sc.getExecutorIds().nonEmpty)
    }
    if (isWhole) {
      pristine.foreach(known => RunPlugin.describe(known.sc))
      Channel.emit("executor")
    } else drop()
    isWhole
  }

  def drop(): Unit = synchronized {
    pristine.foreach(_.sc.stop())
    forget()
  }

  /** Has `release` stop the live context. */
  def forget(): Unit = synchronized { pristine = None }

  private def restored(known: Pristine): Boolean =
    try known.restore()
    catch {
      case NonFatal(thrown) =>
        thrown.printStackTrace()
        false
    }

  private final class Pristine(val sc: SparkContext) {
    private val settings = sc.conf.getAll.toMap
    private val hadoop = new Configuration(sc.hadoopConfiguration)
    private val listeners = Classes.listOf(sc.listenerBus.listeners)
    private val files = shipped

    hadoop.setClassLoader(getClass.getClassLoader)

    /** Whether no listener but Spark's own waits to hear of the context's end. */
    def isUnheard: Boolean =
      Classes
        .listOf(sc.listenerBus.listeners)
        .forall(_.getClass.getName.startsWith("org.apache.spark."))

    def restore(): Boolean = {
      sc.listenerBus.waitUntilEmpty()
      val isIdle = sc.statusTracker.getActiveJobIds().isEmpty && !Stragglers.isStreaming
      val isAsNew = isIdle && shipped == files && !listeners.exists(ProjectLoader.made) &&
        !sc.conf.getBoolean("spark.dynamicAllocation.enabled", false)
      if (isAsNew) reset()
      isAsNew
    }

    private def shipped: Set[String] =
      (sc.listFiles() ++ sc.listJars() ++ sc.listArchives()).filterNot(_.contains(OwnFile)).toSet

    private def reset(): Unit = {
      sc.getPersistentRDDs.values.foreach(_.unpersist(blocking = false))
      Classes
        .listOf(sc.listenerBus.listeners)
        .filterNot(one => listeners.exists(_ eq one))
        .foreach(sc.listenerBus.removeListener)
      sc.checkpointDir = None
      sc.setLocalProperties(new Properties)
      sc.conf.getAll.map(_._1).filterNot(settings.contains).foreach(key => sc.conf.remove(key))
      settings.foreach { case (key, value) =>
        if (!sc.conf.getOption(key).contains(value)) sc.conf.set(key, value)
      }
      Reflect.set(sc, "_hadoopConfiguration", new Configuration(hadoop))
    }
  }
}
