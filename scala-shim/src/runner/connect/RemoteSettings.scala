package org.apache.spark.sql.dtc.runner

import java.util.{Collections, WeakHashMap}

import scala.util.Try

import org.apache.spark.sql.AnalysisException
import org.apache.spark.sql.connect.SparkSession
import org.apache.spark.sql.dtc.runner.StartUp.Settings
import org.apache.spark.util.Utils

import sparkdtc.internal.runner.{Channel, Json}

/** Gives a Connect session the run's jars and settings, and says which ones it cannot take. */
private[runner] object RemoteSettings {
  private val Jars = "spark.jars"
  private val NotSent =
    ("spark\\.(master|remote|api\\.mode|(app|ui|dtc)\\..+|log\\.level|submit\\.pyFiles|" +
      "driver\\.(host|port|bindAddress))").r

  private val uploaded = Collections.synchronizedMap(new WeakHashMap[SparkSession, Set[String]])

  private val configured: Settings =
    Json.parse(sys.env.getOrElse("HARNESS_REMOTE_CONF", "{}")) match {
      case all: Map[_, _] => all.map { case (key, value) => key.toString -> value.toString }
      case _              => Map.empty
    }

  /** The submitted jars have the project's classes, and those of `--conf` too. */
  def applySubmitted(session: SparkSession): Unit =
    send(session, configured - Jars ++ Masters.submitted.get(Jars).map(Jars -> _), "The run")

  /** A `SparkConf` that the code hands to its builder is filled with what was submitted. */
  def applyAsked(session: SparkSession, options: Settings): Unit = {
    val isCopy = options.contains("spark.submit.deployMode")
    val own = if (isCopy) options.filterNot(Masters.submitted.toSet) else options
    send(session, own, Callers.site().getOrElse("The code"))
  }

  private def send(session: SparkSession, settings: Settings, asker: String): Unit = {
    val refused = settings.keys.toSeq.sorted.filterNot {
      case Jars               => upload(session, settings(Jars))
      case StartUp.Extensions => false
      case key                => NotSent.matches(key) || set(session, key, settings(key))
    }
    if (refused.nonEmpty) {
      Channel.warn(
        s"$asker asks for ${refused.mkString(", ")}, which a session cannot set. The Spark " +
          "Connect server keeps what it was started with."
      )
    }
  }

  private def set(session: SparkSession, key: String, value: String): Boolean =
    try {
      session.conf.set(key, value)
      true
    } catch { case _: AnalysisException => Try(session.conf.get(key)).toOption.contains(value) }

  /** Says whether all are local files, which is what a client can send. */
  private def upload(session: SparkSession, jars: String): Boolean = {
    val had = uploaded.getOrDefault(session, Set.empty)
    val wanted = Utils.stringToSeq(jars).filterNot(had)
    val (files, others) = wanted.map(Utils.resolveURI).partition(_.getScheme == "file")
    if (files.nonEmpty) session.addArtifacts(files: _*)
    uploaded.put(session, had ++ wanted)
    others.isEmpty
  }
}
