package org.apache.spark.sql.dtc.runner

import java.io.File

import org.apache.spark.SparkEnv

import sparkdtc.internal.runner.Contexts

/** Turns uses into the fields of a `uses` event. */
private[runner] object Report {

  /** An object that a serialised function holds. */
  val Captured: String = "captured:"

  /** Whether tasks run in other JVMs, which have no probes. */
  def isRemote: Boolean = Contexts.forcedMaster.isDefined || Contexts.remote.isDefined ||
    Option(SparkEnv.get).exists(!_.conf.get("spark.master", "").matches("local(\\[.*)?"))

  def namesOf(used: Set[Use], kind: String): Seq[String] =
    used.toSeq.filter(_.kind == kind).map(_.name).sorted

  def ofOutside(used: Set[Use]): Map[String, Any] = {
    // The driver may only look at a file that an executor reads.
    val (files, others) = Outside.unnoticed(namesOf(used, Use.Path).partition(new File(_).isFile))
    val lists = Map(
      "files" -> (files ++ namesOf(used, Use.Tree)).distinct,
      "probed" -> others,
      Use.Listed -> namesOf(used, Use.Listed),
      Use.Written -> namesOf(used, Use.Written)
    )
    val server = Contexts.remote.map(_ => "a Spark Connect server")
    lists.filter(_._2.nonEmpty) ++ Map(
      Use.Doubt -> (Taps.fault ++ Outside.runDoubt ++ namesOf(used, Use.Doubt)).headOption,
      Use.Unseen -> (server ++ namesOf(used, Use.Unseen)).headOption
    )
  }
}
