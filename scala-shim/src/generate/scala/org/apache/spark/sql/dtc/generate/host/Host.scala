package org.apache.spark.sql.dtc.generate.host

import java.io.{File, PrintWriter, StringWriter}
import java.nio.file.{Files, Path, Paths, StandardCopyOption}
import java.util.concurrent.{Callable, FutureTask}

import scala.collection.mutable

import org.apache.commons.lang3.exception.ExceptionUtils.getRootCause
import org.apache.spark.sql.SparkSession
import org.json4s._
import org.json4s.jackson.JsonMethods.{mapper, parse}

import org.apache.spark.sql.dtc.generate.flow.UsageError

/** Answers the command's questions about a Scala function; see `harness/protocol/generation.ts`. */
private final class Host(project: Project, spark: SparkSession) {
  private var target: JValue = JNothing
  private lazy val subject = new Subject(target, project, spark)
  private lazy val pipeline = new Pipeline(subject)
  private lazy val writer = new SuiteWriter(subject)
  private val recorded = mutable.ArrayBuffer.empty[(Json.Inputs, Outcome)]

  def answer(ask: String, of: JValue): JValue = ask match {
    case "describe" =>
      target = of
      pipeline.json
    case "trace"  => pipeline.trace(Json.cases(of))
    case "survey" => pipeline.survey(Json.texts(of \ "data"), of \ "witnesses" == JBool(true))
    case "record" =>
      val cases = Json.cases(of)
      val outcomes = new Recorder(subject, pipeline).record(cases)
      recorded ++= cases.zip(outcomes)
      Json.list(outcomes.map(writer.behaviour))
    case "write" =>
      val tests = Json.items(of \ "tests").map { test =>
        val (inputs, outcome) = recorded(Json.text(test \ "recorded").toInt)
        Wanted(Json.text(test \ "name"), Json.items(test \ "notes").map(Json.text), inputs, outcome)
      }
      val text = writer.text(Json.items(of \ "header").map(Json.text), tests)
      JObject("file" -> JString(writer.file), "text" -> JString(text))
  }
}

object Host {
  private val PollMs = 5L

  /** The runner calls this by name, and ends the JVM if the command dies.
    *
    * @param layout JSON: the project's `root`, its `classes` without probes, and its `sources`
    */
  def serve(folder: String, layout: String, session: Callable[SparkSession]): Unit = {
    def listed(name: String) = Json.items(parse(layout) \ name).map(Json.text)
    val root = Paths.get(Json.text(parse(layout) \ "root"))
    val project = new Project(listed("classes").map(new File(_)), listed("sources"), root)
    warmReflection()
    val host = new Host(project, session.call())
    val questions = Iterator.from(1).map(n => n -> await(Paths.get(folder, s"$n.ask.json")))
    for ((number, question) <- questions.takeWhile(_._2 \ "ask" != JString("end"))) {
      val reply = attempt(host.answer(Json.text(question \ "ask"), question \ "of"))
      val draft = Files.write(Paths.get(folder, s"$number.draft"), mapper.writeValueAsBytes(reply))
      Files.move(draft, Paths.get(folder, s"$number.answer.json"), StandardCopyOption.ATOMIC_MOVE)
    }
  }

  /** Scala's reflection takes a second to start, which it can do while Spark does. */
  private def warmReflection(): Unit = {
    val work = new FutureTask[Unit](() => {
      mapper.writeValueAsBytes(JObject())
      scala.reflect.runtime.universe.typeOf[(String, Int)].members: Unit
    })
    val thread = new Thread(work, "dtc-reflection")
    thread.setDaemon(true)
    thread.start()
  }

  private def await(file: Path): JValue = {
    while (!Files.exists(file)) Thread.sleep(PollMs)
    parse(Files.readString(file))
  }

  private def attempt(answer: => JValue): JValue =
    try JObject("answer" -> answer)
    catch {
      case thrown: Throwable =>
        getRootCause(thrown) match {
          case usage: UsageError =>
            JObject("error" -> JString(usage.getMessage), "isUsage" -> JBool(true))
          case _ =>
            val trace = new StringWriter
            thrown.printStackTrace(new PrintWriter(trace))
            JObject("error" -> JString(trace.toString))
        }
    }
}
