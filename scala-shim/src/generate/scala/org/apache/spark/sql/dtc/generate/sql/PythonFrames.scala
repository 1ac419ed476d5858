package org.apache.spark.sql.dtc.generate.sql

import java.nio.file.Paths

import scala.collection.mutable

import org.apache.spark.api.python.PythonFunction
import org.apache.spark.sql.{Column, DataFrame, Dataset, SparkSession}
import org.apache.spark.sql.catalyst.expressions.{Expression, PythonUDF}
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan
import org.apache.spark.sql.catalyst.trees.TreeNode
import org.apache.spark.sql.dtc.generate.Expr
import org.apache.spark.sql.dtc.generate.flow.{Step, Tracer, UsageError}
import org.json4s._
import org.json4s.jackson.JsonMethods.{compact, parse}

/** What `sparkdtc_generate/frames` calls. Questions and answers are JSON text. */
final class PythonFrames(spark: SparkSession, target: String) {
  private val inputs = mutable.LinkedHashMap.empty[String, Input]
  private val results = mutable.ListBuffer.empty[LogicalPlan]
  private val supplied = mutable.Map.empty[PythonFunction, (JValue, PythonFunction)]
  private var watching = Option.empty[Actions]
  private var actions = Seq.empty[LogicalPlan]
  private var steps = Seq.empty[Step]

  /** Adds a parameter, and gives its schema. */
  def declare(name: String): String = {
    inputs(name) = Input(spark, name, parse(target), None)
    inputs(name).schema.json
  }

  def ddl(name: String): String = inputs(name).schema.toDDL

  def standIn(name: String, hasSample: Boolean): DataFrame = {
    inputs(name).hasSample = hasSample
    inputs(name).standIn
  }

  def watch(): Unit = watching = Some(new Actions(spark))

  def unwatch(): Unit = watching.foreach { listener =>
    actions = listener.plans
    listener.stop()
  }

  def addResult(result: Dataset[_]): Unit = results += result.queryExecution.analyzed

  def placeFrame(frame: Dataset[_], file: String, line: Int, method: String): Unit =
    tag(frame.queryExecution.analyzed, Place(file, line, Some(method)))

  /** For Spark 3.5, whose columns hold an expression. */
  def placeColumn(column: Column, file: String, line: Int): Unit =
    Catalyst.member(column, "expr").foreach {
      case expression: Expression => tag(expression, Place(file, line))
      case _                      =>
    }

  def udfs: Array[PythonUDF] = (results ++ actions).toList
    .flatMap(_.collectWithSubqueries { case plan => plan.expressions }.flatten)
    .flatMap(_.collect { case udf: PythonUDF if PythonCalls.isScalar(udf) => udf })
    .toArray

  def isPandas(udf: PythonUDF): Boolean = PythonCalls.isPandas(udf)

  def pickled(function: PythonFunction): Array[Byte] = function.command.toArray

  def supply(udf: PythonUDF, translation: String, worker: PythonFunction): Unit =
    supplied(udf.func) = parse(translation) -> worker

  def describe(root: String, file: String, line: Int): String = {
    val project = Project(Paths.get(root), file, line, _ => None, None)
    val python = new PythonCalls(supplied.toMap)
    val captured =
      Plans.read(spark, results.toList, actions, project, python).getOrElse(throw Plans.noPlan)
    steps = captured.steps
    val parameters = inputs.values.toSeq.map { input =>
      JObject("name" -> JString(input.name), "row" -> input.rowType)
    }
    compact(
      JObject(
        "parameters" -> Expr.array(parameters),
        "steps" -> Expr.array(steps.map(_.json)),
        "functions" -> captured.functions,
        "sites" -> captured.sites,
        "hasFeedback" -> JBool(captured.hasFeedback),
        "notes" -> Expr.texts(captured.notes)
      )
    )
  }

  def trace(cases: String): String = {
    val rows = parse(cases).children.map { one =>
      inputs.toMap.map { case (name, input) => name -> field(one, name).children.map(input.row) }
    }
    compact(Tracer.trace(spark.sparkContext, steps, rows))
  }

  def survey(data: String, wantsWitnesses: Boolean): String = {
    val files = parse(data)
    val sources = inputs.toMap.map { case (name, input) =>
      (field(files, name), field(files, "")) match {
        case (JString(file), _)                     => name -> input.source(file)
        case (_, JString(file)) if inputs.size == 1 => name -> input.source(file)
        case _ => throw new UsageError(s"The parameter $name has no data. Give it as $name=FILE.")
      }
    }
    compact(Tracer.survey(spark.sparkContext, steps, sources, wantsWitnesses))
  }

  def isSorted(result: Dataset[_]): Boolean = Plans.isSorted(result)

  private def field(of: JValue, name: String): JValue = of match {
    case JObject(fields) => fields.find(_._1 == name).fold[JValue](JNothing)(_._2)
    case _               => JNothing
  }

  private def tag[T <: TreeNode[T]](node: T, place: Place): Unit =
    if (node.getTagValue(Place.Tag).isEmpty) {
      node.setTagValue(Place.Tag, place)
      node.children.foreach(tag(_, place))
    }
}
