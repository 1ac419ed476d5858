package org.apache.spark.sql.dtc.generate.host

import scala.collection.mutable
import scala.concurrent.duration._
import scala.runtime.BoxedUnit
import scala.util.Try

import org.apache.commons.lang3.exception.ExceptionUtils.getRootCause
import org.apache.spark.sql.Dataset
import org.json4s._

import org.apache.spark.sql.dtc.generate.flow._
import org.apache.spark.sql.dtc.generate.sql

/** The steps of a function, as one call on stand-ins showed them. */
private[host] final class Pipeline(subject: Subject) {
  import Pipeline._
  import subject.{feeds, project, translator}

  private val sc = subject.spark.sparkContext
  private val ids = mutable.Map.empty[String, String]
  private val (capture, result, plans) = rehearse()

  private val notes =
    plans.toSeq.flatMap(_.notes) ++ result.left.toSeq.map(excuse) ++ capture.feedback.map {
      action =>
        s"Operators follow ${at(action)}, whose result depends on all the rows. Cases are " +
          "solved for one such result, and traced with their own."
    } ++ capture.looseEnd.filter(_ => result.isRight).map { last =>
      s"Paths end with ${at(last)}. Its rows go on to a DataFrame or a library, " +
        "which is not explored."
    }

  private val planned = plans.toSeq.flatMap(_.steps)

  /** A Dataset's last step is known only if it is the one result, and its plan was read whole. */
  private val exit = (capture.exits, planned.map(_.id).diff(planned.flatMap(_.reads))) match {
    case (Seq(call), Seq(last)) if !plans.exists(_.isCutShort) =>
      Some(last -> sql.Exit.op(call.receiver.asInstanceOf[Dataset[Any]], siteOf(call), translator))
    case _ => None
  }

  private val steps = linked(capture.steps(new Exprs(Some(translator)), idOf, siteOf))

  if (steps.forall(_.op.isInstanceOf[Op.Input]) && result.exists(_.isInstanceOf[BoxedUnit]))
    throw new UsageError(
      s"${subject.name} neither returns its rows nor runs an action on them, so they take no " +
        "path. Name a function that gives a result."
    )

  def json: JValue = JObject(
    "parameters" -> Json.list(feeds.map { feed =>
      JObject("name" -> JString(feed.name), "row" -> feed.json)
    }),
    "steps" -> Json.list(steps.map(_.json)),
    "functions" -> JObject(translator.functions.obj ++ plans.toList.flatMap(_.functions.obj)),
    "sites" -> JObject(translator.sites.obj ++ plans.toList.flatMap(_.sites.obj)),
    "hasFeedback" -> JBool(capture.feedback.isDefined || plans.exists(_.hasFeedback)),
    "notes" -> Json.list((subject.notes ++ notes).map(JString(_)))
  )

  def trace(cases: Seq[Json.Inputs]): JValue =
    if (capture.feedback.isEmpty) Tracer.trace(sc, steps, cases.map(rowsOf))
    else {
      // Each case needs Spark jobs of its own now. One that there is no time for takes no path.
      val deadline = SearchTime.fromNow
      val work = cases.zipWithIndex.map { case (inputs, index) =>
        val isDue = index < AlwaysTraced || deadline.hasTimeLeft()
        val own = if (isDue) stepsOf(subject.call(Some(inputs))._1) else Nil
        own -> Seq(rowsOf(inputs))
      }
      Tracer.traceEach(sc, work)
    }

  def survey(data: Map[String, String], witnesses: Boolean): JValue = {
    val names = feeds.map(_.name)
    val files = data.map { case (name, file) =>
      (if (name.isEmpty && names.size == 1) names.head else name) -> file
    }
    if (files.keySet != names.toSet)
      throw new UsageError(
        s"${subject.name} needs a file for each of ${names.mkString(", ")}. Give NAME=FILE."
      )
    val sources = feeds.map(feed => feed.name -> feed.source(files(feed.name))).toMap
    def real(feed: Feed) = feed match {
      case lines: RddFeed => lines.whole(files(feed.name))
      case _              => feed.standIn
    }
    val own =
      if (capture.feedback.isEmpty) steps
      else stepsOf(subject.callWith(real, isRehearsal = false)._1)
    Tracer.survey(sc, own, sources, witnesses)
  }

  def rowsOf(inputs: Json.Inputs): Tracer.Case =
    feeds.map(feed => feed.name -> inputs(feed.name).map(feed.traced)).toMap

  /** Steps of RDDs, after those of the Datasets that they may read. */
  def linked(ofRdds: Seq[Step]): Seq[Step] = planned ++ ofRdds.map { step =>
    exit.filter(_ => step.name == Capture.Exit && step.site.isDefined).fold(step) {
      case (last, op) =>
        step.copy(reads = Seq(last), op = op)
    }
  }

  private def rehearse(): (Capture, Either[Throwable, Any], Option[sql.Captured]) =
    if (subject.tables.isEmpty) subject.call(None) match {
      case (rdds, outcome) => (rdds, outcome, None)
    }
    else {
      def fileOf(frame: StackTraceElement) = Some(frame.getClassName)
        .filter(project.has)
        .map(project.fileOf(_, frame.getFileName))
      val place = sql.Project(project.root, subject.file, subject.line, fileOf, Some(translator))
      var last = Option.empty[(Capture, Either[Throwable, Any])]
      val found = Try(sql.Plans.capture(subject.spark, subject.tables.map(_.input), place) {
        last = Some(subject.call(None))
        val (rdds, outcome) = last.get
        // An RDD's action has had its say, and only a query's may need a row.
        val value =
          if (rdds.lastAction.isDefined) outcome.toOption else outcome.fold(throw _, Some(_))
        (value, rdds.exits.map(_.receiver))
      })
      val (rdds, outcome) = last.getOrElse(throw found.failed.get)
      // The Datasets may have had no say, if the RDDs have.
      if (outcome.isRight && found.get.isEmpty && rdds.isEmpty) throw sql.Plans.noPlan
      (rdds, outcome, found.toOption.flatten)
    }

  private def stepsOf(other: Capture): Seq[Step] = linked(other.steps(Exprs.none, idOf, _ => ""))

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

  /** Code that follows an action may fail on what no rows give. Before one, it has no excuse. */
  private def excuse(thrown: Throwable): String =
    (getRootCause(thrown), capture.lastAction) match {
      case (usage: UsageError, _) => throw usage
      case (_, Some(action)) => s"Paths end with ${at(action)}. What follows it is not explored."
      case (cause, None) =>
        val frame = cause.getStackTrace.find(one => project.has(one.getClassName))
        val advice = if (subject.tables.isEmpty) "" else "check the schemas, "
        val place = frame.fold("")(one => s" at ${one.getFileName}:${one.getLineNumber}")
        val reason = cause.toString.takeWhile(_ != '\n')
        val next = s"Mend that, ${advice}or give its other parameters values with --arg."
        throw new UsageError(
          s"${subject.name} fails$place before it reads a row: $reason\n" +
            (next +: subject.notes).mkString(" ")
        )
    }
}

private object Pipeline {
  private val AlwaysTraced = 100
  private val SearchTime = 3.seconds
}
