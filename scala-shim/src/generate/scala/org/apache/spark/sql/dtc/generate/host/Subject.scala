package org.apache.spark.sql.dtc.generate.host

import scala.reflect.runtime.universe.runtimeMirror

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.SparkSession
import org.json4s._

import org.apache.spark.sql.dtc.generate.code.Translator
import org.apache.spark.sql.dtc.generate.flow.{Capture, UsageError}

/** The user's function, with something to give each of its parameters. */
private[host] final class Subject(target: JValue, val project: Project, val spark: SparkSession) {
  val name: String = Json.text(target \ "name")

  private val mirror = runtimeMirror(Thread.currentThread.getContextClassLoader)
  val entry: Entry = Entry.find(name, project, mirror)
  val (file: String, line: Int) = project.placeOf(entry.declaredIn, entry.methodName)

  val literals: Literals = new Literals(entry.home)
  val translator: Translator = new Translator(project.has, project.bytes, project.fileOf)
  private val types = new Types(mirror, entry.home)
  private val (fed, plain) = entry.parameters.partition(one => Entry.isDataset(one.tpe))
  private val data = Json.texts(target \ "data")
  private val stated = Json.texts(target \ "args")

  for (unknown <- stated.keys.find(key => !plain.exists(_.name == key))) {
    val advice =
      if (plain.isEmpty) "Leave --arg out."
      else s"Name one of: ${plain.map(_.name).mkString(", ")}."
    throw new UsageError(s"$name has no plain parameter $unknown. $advice")
  }

  val feeds: Seq[Feed] = fed.map { one =>
    val row = types.argumentsOf(one.tpe).head
    if (types.classOf(one.tpe) == classOf[RDD[_]])
      new RddFeed(one.name, row, types, spark.sparkContext, data.get(one.name).orElse(data.get("")))
    else new TableFeed(one.name, row, types, spark, target)
  }

  val tables: Seq[TableFeed] = feeds.collect { case one: TableFeed => one }

  if (tables.nonEmpty) for ((key, value) <- TableFeed.Settings) spark.conf.set(key, value)

  private val fixedNotes = types.notes.toList

  private val arguments = {
    val supply = new Arguments(spark, types, literals, stated)
    plain.map(one => one -> supply(one)).toMap
  }

  def notes: Seq[String] = plain.flatMap(arguments(_).note) ++ fixedNotes ++ feeds.flatMap(_.note)

  /** Calls the function with these datasets, or with the stand-ins. */
  def call(inputs: Option[Json.Inputs]): (Capture, Either[Throwable, Any]) =
    callWith(feed => inputs.fold(feed.standIn)(all => feed.holding(all(feed.name))), inputs.isEmpty)

  def callWith(dataset: Feed => Any, isRehearsal: Boolean): (Capture, Either[Throwable, Any]) = {
    val datasets = feeds.map(dataset)
    val inputs = feeds.zip(datasets).map { case (feed, one) =>
      Capture.Given(feed.name, one, () => feed.takeHeader())
    }
    Capture(inputs, isRehearsal) {
      entry.call((one, before) =>
        arguments.get(one).fold(datasets(fed.indexOf(one)))(_.value(before))
      )
    }
  }

  /** The call, where each dataset's rows are in a `Seq` with its name. */
  def code: Text = entry.code { one =>
    arguments
      .get(one)
      .fold(Option(feeds(fed.indexOf(one)).code(Literals.identifier(one.name))))(_.code)
  }
}
