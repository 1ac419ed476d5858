package org.apache.spark.sql.dtc.generate.host

import scala.reflect.runtime.universe.Type
import scala.util.control.NonFatal

import org.apache.spark.sql.{DataFrame, Row, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.encoders.ExpressionEncoder
import org.json4s.JValue

import org.apache.spark.sql.dtc.generate.flow.{Source, UsageError}
import org.apache.spark.sql.dtc.generate.sql.Input

/** A parameter that takes a DataFrame, or a Dataset of `row`. */
private[host] final class TableFeed(
    val name: String,
    row: Type,
    types: Types,
    spark: SparkSession,
    target: JValue
) extends Feed {
  private val encoder =
    try
      if (types.nameOf(row) == classOf[Row].getName) None
      else Some(ExpressionEncoder[Any]()(types.typeTagOf(row)))
    catch {
      case NonFatal(_) =>
        throw new UsageError(
          s"Spark has no encoder of its own for ${types.text(row)}, so no rows can be made for " +
            s"$name. Name a function that takes case classes, tuples or a DataFrame."
        )
    }

  val input: Input = new Input(spark, name, target, encoder.map(_.schema))
  val isTyped: Boolean = encoder.isDefined
  val rowType: String = if (isTyped) types.text(row) else "Row"

  private lazy val decode = encoder.map(_.resolveAndBind().createDeserializer())

  def json: JValue = input.rowType

  def standIn: Any = typed(input.standIn)

  def holding(rows: Seq[JValue]): Any = typed(input.frame(rows))

  def traced(row: JValue): Any = input.row(row)

  def source(file: String): Source = input.source(file)

  def inTest(row: JValue): Any =
    decode.fold[Any](input.rows(Seq(row)).head)(_(input.row(row).asInstanceOf[InternalRow]))

  def code(rows: String): Text =
    if (isTyped) Text(s"$rows.toDS().coalesce(1)")
    else Text.call("frame", Text(rows), Text(Literals.quoted(input.schema.toDDL)))

  private def typed(frame: DataFrame): Any = encoder.fold[Any](frame)(frame.as(_))
}

private[host] object TableFeed {

  /** With adaptive execution, an empty side of a join would race with a side that crashes. */
  val Settings: Seq[(String, String)] =
    Seq("spark.sql.adaptive.enabled" -> "false", "spark.sql.shuffle.partitions" -> "1")
}
