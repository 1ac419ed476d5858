package org.apache.spark.sql.dtc.keys

import scala.util.Try

import org.apache.spark.api.python.PythonFunction
import org.apache.spark.sql.dtc.{PythonBridge, PythonKeyer}

import sparkdtc.internal.Json
import sparkdtc.internal.key.{Component, Doubt}

/** Asks Python for the digests of pickled code and data, which only Python can read. */
final class PythonDigest(walk: KeyWalk) {
  def isPySpark: Boolean = PythonBridge.keyer.nonEmpty

  def function(function: PythonFunction): String = {
    val variables = Seq("PYTHONHASHSEED", "TZ").map(function.envVars.getOrDefault(_, ""))
    walk.hash.of(pickle(function.command.toArray) +: function.pythonVer +: variables: _*)
  }

  def pickle(code: Array[Byte]): String = ask(_.command(code))

  def data(batch: Array[Byte]): String = ask(_.data(batch))

  /** Takes in a fingerprint that Python made, and gives its digest. */
  def accept(fingerprint: String): String = {
    val answer = Json.parse(fingerprint)
    Json.items(answer.path("components")).map(Component.fromJson).foreach(walk.evidence.note)
    Json.items(answer.path("doubts")).foreach { doubt =>
      val kind = Doubt.kinds.find(_.name == doubt.path("kind").asText).getOrElse(Doubt.Opaque)
      walk.evidence.doubt(kind, doubt.path("reason").asText)
    }
    answer.required("digest").asText
  }

  private def ask(question: PythonKeyer => String): String = PythonBridge.keyer match {
    case Some(keyer) =>
      // Only speed is lost if the connection has closed.
      Try(PythonBridge.sendWithoutDelay(keyer))
      accept(question(keyer))
    case None =>
      walk.evidence.doubt(
        Doubt.Opaque,
        "it runs Python code, and Python has not imported sparkdtc."
      )
      "python"
  }
}
