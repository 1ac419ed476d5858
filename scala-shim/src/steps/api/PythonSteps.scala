package org.apache.spark.sql.dtc.steps

import java.util.{List => JList}

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.api.java.{JavaRDD, JavaSparkContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.dtc.compat.Dataset

import sparkdtc.internal.Json
import sparkdtc.internal.compat.Converters._

/** What `sparkdtc/steps` in Python calls. Calls and settings come as JSON. */
object PythonSteps {
  def openRun(): Unit = Journal.openRun()

  def open(settings: String): Log = {
    val fields = Json.parse(settings)
    val log =
      new Log(fields.fieldNames().asScala.map(name => name -> fields.get(name).asText).toMap, true)
    Journal.open(log)
    log
  }

  def close(log: Log): String = {
    Journal.close(log)
    Json.print(
      Json.obj("steps" -> log.steps, "lines" -> log.lines.map(line => Seq(line._1, line._2)))
    )
  }

  /** Whether a call's frames have code or an RDD, which only Python's keyer may be able to judge. */
  def needsKeyer(before: Dataset[_], other: Dataset[_], after: Dataset[_]): Boolean =
    Seq[Dataset[_]](after, before, other).exists(one =>
      one != null && Hazards.mayAsk(one.logicalPlan)
    )

  /** `other` is null unless the call had a second input. */
  def onFrames(call: String, before: Dataset[_], other: Dataset[_], after: Dataset[_]): Unit =
    Journal.quietly(
      Journal.onFrames(
        callOf(Json.parse(call)),
        Seq[Dataset[_]](before, other).filter(_ != null),
        after
      )
    )

  /** The step's id, or 0 if it is left out. */
  def onRdds(call: String, sc: JavaSparkContext): Long = {
    val fields = Json.parse(call)
    var id = 0L
    Journal.quietly(
      Journal.record(callOf(fields), sc.sc, Work.InPython(ids(fields.path("from")))).foreach(id = _)
    )
    id
  }

  def mayMeasure(sc: JavaSparkContext): Boolean = Journal.mayMeasure(sc.sc)

  /** The restored RDDs: each one's name and id, and if it was injected, the ids of all behind it. */
  def restoredRdds(): String =
    Json.print(Json.obj("all" -> Journal.storedResults.filter(_.isHit).flatMap { hit =>
      hit.rdd.map { rdd =>
        val behind = if (hit.mark.injected) hit.lineage.map(_.id).filter(_ != rdd.id) else Nil
        Json.obj("name" -> hit.name, "id" -> rdd.id, "behind" -> behind)
      }
    }))

  def supply(step: String, summaries: JList[JavaRDD[_]]): Unit = {
    val fields = Json.parse(step)
    val rdds: Seq[RDD[_]] = summaries.asScala.toSeq.map(_.rdd)
    Journal.supply(
      fields.path("id").asLong,
      Work.InPython(ids(fields.path("from")), rdds, Json.text(fields, "restoredFrom"))
    )
  }

  def afterFrameAction(frame: Dataset[_]): Unit = Journal.quietly(Journal.afterAction(frame))

  def afterRddAction(steps: String, sc: JavaSparkContext): Unit =
    Journal.quietly(Journal.afterAction(sc.sc, ids(Json.parse(steps)).toSet, Nil))

  def beforeStop(sc: JavaSparkContext): Unit = Journal.beforeStop(sc.sc)

  def afterWork(): Unit = Journal.afterWork()

  private def ids(array: JsonNode): Seq[Long] = Json.items(array).map(_.asLong)

  private def callOf(fields: JsonNode): UserCall = UserCall(
    fields.path("operation").asText,
    fields.path("file").asText,
    fields.path("line").asInt,
    Json.items(fields.path("passed")).map(_.asText).toSet,
    Json.items(fields.path("names")).map(_.asText),
    fields.path("arguments").asInt
  )
}
