package org.apache.spark.sql.dtc.generate.host

import scala.collection.mutable
import scala.concurrent.duration._

import org.json4s._

import org.apache.spark.sql.dtc.generate.flow._

/** The steps of a function, as one call on stand-ins showed them. */
private[host] final class Pipeline(subject: Subject) {
  import Pipeline._
  import subject.{project, feeds, translator}

  private val sc = subject.spark.sparkContext
  private val ids = mutable.Map.empty[String, String]
  private val (capture, result) = subject.call(None)

  private val notes = result.left.toSeq.map(excuse) ++ capture.feedback.map { action =>
    s"Operators follow ${at(action)}, whose result depends on all the rows. Cases are solved for " +
      "one such result, and traced with their own."
  }

  private val steps = capture.steps(new Exprs(Some(translator)), idOf, siteOf)

  if (steps.isEmpty)
    throw new UsageError(
      s"${subject.name} neither returns its rows nor runs an action on them, so they take no " +
        "path. Name a function that gives a result."
    )

  def json: JValue = JObject(
    "parameters" -> Json.list(feeds.map { feed =>
      JObject("name" -> JString(feed.name), "row" -> feed.json)
    }),
    "steps" -> Json.list(steps.map(_.json)),
    "functions" -> translator.functions,
    "sites" -> translator.sites,
    "notes" -> Json.list((subject.notes ++ notes).map(JString(_)))
  )

  def trace(cases: Seq[Json.Inputs]): JValue =
    if (capture.feedback.isEmpty) Tracer.trace(sc, steps, cases.map(rowsOf))
    else {
      // Each case needs Spark jobs of its own now. One that there is no time for takes no path.
      val deadline = SearchTime.fromNow
      val work = cases.zipWithIndex.map { case (inputs, index) =>
        val isDue = index < AlwaysTraced || deadline.hasTimeLeft()
        val own = if (isDue) subject.call(Some(inputs))._1.steps(Exprs.none, idOf, _ => "") else Nil
        own -> Seq(rowsOf(inputs))
      }
      Tracer.traceEach(sc, work)
    }

  def survey(data: Map[String, String], witnesses: Boolean): JValue = {
    val names = subject.feeds.map(_.name)
    val files = data.map { case (name, file) =>
      (if (name.isEmpty && names.size == 1) names.head else name) -> file
    }
    if (files.keySet != names.toSet)
      throw new UsageError(
        s"${subject.name} needs one file for each of ${names.mkString(", ")}. Give each as NAME=FILE."
      )
    val sources = feeds.map(feed => feed.name -> feed.source(files(feed.name))).toMap
    val own =
      if (capture.feedback.isEmpty) steps
      else
        subject
          .callWith(feed => sources(feed.name).rows, isRehearsal = false)
          ._1
          .steps(Exprs.none, idOf, _ => "")
    Tracer.survey(sc, own, sources, witnesses)
  }

  def rowsOf(inputs: Json.Inputs): Tracer.Case =
    feeds.map(feed => feed.name -> inputs(feed.name).map(feed.traced)).toMap

  private def idOf(key: String): String = ids.getOrElseUpdate(key, s"r${ids.size + 1}")

  private def placeOf(call: Call): (String, Int) =
    if (call.place.className.isEmpty) (subject.file, subject.line)
    else (project.fileOf(call.place.className, call.place.sourceFile), call.place.line)

  private def siteOf(call: Call): String = {
    val (file, line) = placeOf(call)
    val id = s"call:${call.place.className}:$line"
    translator.site(id, file, line)
    id
  }

  private def at(call: Call): String = s"${call.name} at ${placeOf(call)._1}:${placeOf(call)._2}"

  /** Code that follows an action may well fail on what no rows give. Before one, it has no excuse. */
  private def excuse(thrown: Throwable): String =
    (Recorder.rootCause(thrown), capture.lastAction) match {
      case (usage: UsageError, _) => throw usage
      case (_, Some(action)) => s"Paths end with ${at(action)}. What follows it is not explored."
      case (cause, None) =>
        val frame = cause.getStackTrace.find(one => project.has(one.getClassName))
        val place = frame.fold("")(one => s" at ${one.getFileName}:${one.getLineNumber}")
        throw new UsageError(
          s"${subject.name} fails$place before it reads a row: ${cause.toString.takeWhile(_ != '\n')}\n" +
            ("Mend that, or give its other parameters values with --arg." +: subject.notes)
              .mkString(" ")
        )
    }
}

private object Pipeline {
  private val AlwaysTraced = 100
  private val SearchTime = 3.seconds
}
