package org.apache.spark.sql.dtc.runner

import java.util.{Collections, WeakHashMap}

import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.sql.dtc.runner.StartUp.Settings

import sparkdtc.internal.runner.{Channel, Classes, Contexts}

/** What the patched classes of Spark call. */
object Intercepts {
  private val extensions = Collections.synchronizedMap(new WeakHashMap[AnyRef, String])

  /** Those of the builder that is at work on this thread, for the context that it may make. */
  private val building = ThreadLocal.withInitial[Settings](() => Map.empty)

  def extensionAdded(builder: AnyRef, function: AnyRef): Unit = {
    // Two functions of one class differ only in what they capture.
    val captures = function.getClass.getDeclaredFields.exists(_.getName != "serialVersionUID")
    val name = function.getClass.getName + (if (captures) System.identityHashCode(function) else "")
    extensions.merge(builder, name, _ + "," + _)
  }

  def sessionAsked(builder: AnyRef): Unit = if (Steering.isOn) {
    building.set(Option(extensions.get(builder)).map(StartUp.Extensions -> _).toMap)
    Steering.ask(optionsOf(builder) ++ building.get)
  }

  def contextAsked(conf: SparkConf): Unit = if (Steering.isOn && !Callers.isSessionBuilder) {
    val defaults = new SparkConf().getAll.toSet
    Steering.ask(conf.getAll.filterNot(defaults).toMap)
  }

  def anyContextAsked(): Unit = contextAsked(new SparkConf())

  def contextStarting(conf: SparkConf): SparkConf = {
    if (Contexts.remote.isDefined && Contexts.forcedMaster.isDefined && !Steering.keepsMaster) {
      refused("SparkContext")
      throw new UnsupportedOperationException(
        "A SparkContext cannot be started on a Spark Connect run."
      )
    }
    if (!Steering.isOn) conf
    else {
      Channel.emit("phase", "phase" -> "set-up")
      Steering.create(conf, if (Callers.isSessionBuilder) building.get else Map.empty)
    }
  }

  def contextStarted(): Unit = if (Steering.isOn) {
    SparkContext.getActive.foreach(KeptContext.remember)
    Channel.emit("phase", "phase" -> "body")
  }

  /** Whether `stop` is to do nothing more. */
  def contextStopping(sc: AnyRef): Boolean =
    Steering.isOn && Callers.isProjectStopping && Steering.stopAsked(sc.asInstanceOf[SparkContext])

  /** Spark Connect is about to refuse this, and the code may catch the error. */
  def refused(feature: String): Unit =
    Channel.emit("unsupported", "feature" -> feature, "site" -> Callers.site())

  private[runner] def optionsOf(builder: AnyRef): Settings = {
    val fields = Classes.lineage(builder.getClass).flatMap(_.getDeclaredFields)
    val field = fields.find(_.getName.endsWith("options")).get
    field.setAccessible(true)
    builder.synchronized(field.get(builder).asInstanceOf[collection.Map[String, String]].toMap)
  }
}
