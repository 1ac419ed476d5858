package org.apache.spark.sql.dtc.runner

import java.io.{Closeable, File}
import java.util.{Locale, TimeZone}

import scala.collection.mutable

import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.api.java.JavaSparkContext
import org.apache.spark.util.Utils
import py4j.Gateway

import sparkdtc.internal.runner.{Classes, Health, Reflect, Stragglers}

/** The JVM's part in a warm PySpark driver; see `python-shim/sparkdtc/runner/warm`. */
object PythonRuns {
  private val KeptMasters = "local.*|spark://.*".r.pattern

  private final class Own(val sc: SparkContext, val origin: Map[String, String]) {
    var isAsNew = false
  }

  private var gateway: Gateway = _
  private var lastingIds = Set.empty[String]
  private var submitted = Map.empty[String, String]
  private var asked = Map.empty[String, String]
  private var own = Option.empty[Own]
  private val accumulators = mutable.Buffer.empty[AnyRef]

  def begin(served: Gateway): Unit = synchronized {
    gateway = served
    lastingIds = Classes.listOf(served.getBindings.keySet).filterNot(_.matches("o\\d+")).toSet
    submitted = new SparkConf().getAll.toMap
    KeptContext.rememberJvm()
  }

  /** The kept context if a new one would be no different. Else null, with the way clear for one. */
  def take(conf: SparkConf): JavaSparkContext = synchronized {
    val defaults = Map("zone" -> TimeZone.getDefault.getID, "locale" -> Locale.getDefault.toString)
    asked = defaults ++ properties ++ conf.getAll
    own.filter(one => one.isAsNew && one.origin == asked && KeptContext.adopt()) match {
      case Some(kept) =>
        kept.isAsNew = false
        new JavaSparkContext(kept.sc)
      case None =>
        drop()
        null
    }
  }

  /** Follows a `take` that gave null. */
  def made(jsc: JavaSparkContext): Unit = synchronized {
    val mayBeKept =
      KeptMasters.matcher(jsc.sc.master).matches() && KeptContext.suits(asked, submitted)
    own = Some(new Own(jsc.sc, asked)).filter(_ => mayBeKept)
    own.foreach(one => KeptContext.remember(one.sc))
  }

  def drop(): Unit = synchronized {
    own.foreach(_.sc.stop())
    own = None
    KeptContext.forget()
  }

  /** Whether Python may let go of the context without stopping it, because nothing runs in it. */
  def mayOutlive(jsc: JavaSparkContext): Boolean = synchronized {
    val isOwn = own.exists(_.sc eq jsc.sc)
    // A stream outlasts its context's end, and nothing could find it once Python drops the session.
    if (isOwn && Stragglers.isStreaming) KeptContext.abandonSession()
    RunPlugin.settle()
    isOwn && jsc.sc.statusTracker.getActiveJobIds().isEmpty &&
    !Stragglers.isStreaming
  }

  /** Nothing else closes the socket by which a context sends updates to a run's Python. */
  def closeLater(accumulator: AnyRef): Unit = synchronized {
    accumulators += accumulator
    ()
  }

  /** After each run. Says why this JVM cannot serve another, or gives null. */
  def tidy(): String = synchronized {
    val isKept = KeptContext.release() && own.exists(one => PythonWorkers.dismiss(one.sc))
    if (!isKept) drop()
    own.foreach { one =>
      RunPlugin.settle()
      removeTemporaryFiles(one.sc)
      one.isAsNew = true
    }
    forgetPython()
    val objection = KeptContext.restoreJvm()
    Health.settle()
    objection
  }

  /** py4j keeps each object until Python says otherwise, which a process that has ended never does. */
  private def forgetPython(): Unit = {
    Classes.listOf(gateway.getBindings.keySet).filterNot(lastingIds).foreach(gateway.deleteObject)
    gateway.getDefaultJVMView.clearImports()
    for (one <- accumulators; socket <- Option(Reflect.get[Closeable](one, "socket")))
      socket.close()
    accumulators.clear()
  }

  private def removeTemporaryFiles(sc: SparkContext): Unit =
    for {
      folder <- Utils.getOrCreateLocalRootDirs(sc.conf)
      file <- Option(new File(folder).listFiles()).toSeq.flatMap(_.toSeq)
      if file.getName.startsWith("pyspark-")
    } Utils.deleteRecursively(file)

  /** Without those that libraries set for themselves as they load. */
  private def properties: Map[String, String] =
    sys.props.toMap.filter { case (name, _) => !name.matches("(io\\.netty|sun|jna)\\W.*") }
}
