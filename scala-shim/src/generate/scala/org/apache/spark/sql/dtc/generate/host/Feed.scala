package org.apache.spark.sql.dtc.generate.host

import java.io.File

import scala.reflect.runtime.universe.Type
import scala.util.control.NonFatal

import org.apache.hadoop.fs.Path
import org.apache.hadoop.io.{LongWritable, Text => Line}
import org.apache.hadoop.mapred.{FileInputFormat, JobConf, TextInputFormat}
import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.json4s._
import org.json4s.jackson.JsonMethods.parse

import org.apache.spark.sql.dtc.generate.flow.{Source, UsageError}

/** A parameter that takes a dataset. */
private[host] trait Feed {
  def name: String

  /** The `Type` of its rows. */
  def json: JValue

  /** For the call that shows what the function does. */
  def standIn: Any

  /** In one partition. */
  def holding(rows: Seq[JValue]): Any

  /** As the steps take it. */
  def traced(row: JValue): Any

  def source(file: String): Source

  /** A test keeps the rows in a `Seq` of this type. */
  def rowType: String

  def inTest(row: JValue): Any

  /** Takes the first row for a header from now on, if that can be, and gives it. */
  def takeHeader(): Option[String] = None

  def note: Option[String] = None

  /** Code that does as `holding` does, for the `Seq` of this name. */
  def code(rows: String): Text
}

/** @param data the file of real rows, if there is one */
private[host] final class RddFeed(
    val name: String,
    row: Type,
    types: Types,
    sc: SparkContext,
    data: Option[String]
) extends Feed {
  private var header = Option.empty[String]
  private val shape = types.shapeOf(row)
  val rowType: String = types.text(row)
  private val tag = types.tagOf(row)

  if (shape == Shape.Fixed(Nil))
    throw new UsageError(
      s"No rows can be made for $name, which holds $rowType. Name a function whose rows are " +
        "text, numbers, tuples, case classes or collections of those."
    )

  def json: JValue = shape.json

  lazy val standIn: RDD[Any] = holding(Nil)

  def holding(rows: Seq[JValue]): RDD[Any] =
    sc.parallelize(header.toSeq ++ rows.map(shape.value), 1)(tag)

  override def takeHeader(): Option[String] = {
    if (header.isEmpty && shape == Shape.Text)
      header = Some(data.flatMap(linesOf(_).take(1).headOption).getOrElse("header"))
    header
  }

  override def note: Option[String] = header.map { line =>
    s"The first line of $name is taken for a header. In each test it is " +
      s"${Literals.quoted(line)}; the data files have none."
  }

  def traced(row: JValue): Any = shape.value(row)

  def inTest(row: JValue): Any = shape.value(row)

  def code(rows: String): Text =
    Text(s"sc.parallelize(${header.fold("")(Literals.quoted(_) + " +: ")}$rows, 1)")

  /** Text is a row on each line. Other rows are JSON lines. */
  def source(file: String): Source = {
    val skipped = header.size
    val rows =
      whole(file).mapPartitionsWithIndex((part, all) => if (part == 0) all.drop(skipped) else all)
    Source(rows, shape.datum)
  }

  /** With its header. */
  def whole(file: String): RDD[Any] = {
    val (own, place) = (shape, s"$file, which is to be the rows of $name")
    linesOf(file).flatMap { line =>
      if (own == Shape.Text) Seq[Any](line)
      else if (line.trim.isEmpty) Nil
      else
        try Seq(own.value(parse(line)))
        catch {
          case NonFatal(thrown) =>
            val reason = String.valueOf(thrown.getMessage).takeWhile(_ != '\n')
            throw new UsageError(
              s"A line of $place, is not one: $reason. Give a file of JSON lines."
            )
        }
    }(tag)
  }

  /** `textFile` would cut the name at commas, and take its brackets for a pattern. */
  private def linesOf(file: String): RDD[String] = {
    val local = new File(file)
    val path =
      if (!local.exists) new Path(file)
      else new Path("file", null, local.getAbsolutePath.replaceAll("[\\\\*?\\[\\]{}]", "\\\\$0"))
    val conf = new JobConf(sc.hadoopConfiguration)
    FileInputFormat.setInputPaths(conf, path)
    sc.hadoopRDD(conf, classOf[TextInputFormat], classOf[LongWritable], classOf[Line])
      .map(_._2.toString)
  }
}
