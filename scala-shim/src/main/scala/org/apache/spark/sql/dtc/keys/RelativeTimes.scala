package org.apache.spark.sql.dtc.keys

import scala.util.Try

import org.apache.spark.sql.catalyst.expressions.{
  Expression,
  Literal,
  PlanExpression,
  RuntimeReplaceable
}
import org.apache.spark.sql.types.{DatetimeType, StringType}

/** Finds constant texts that Spark turns into a time by looking at the clock. */
private object RelativeTimes {

  /** A bare time of day means today's. */
  private val Text = """(?is)\s*((now|today|tomorrow|yesterday)\b|T?\d\d?:\d).*""".r

  private val TypedLiteral = """(?is)\w+\s*['"](.*)""".r

  def isIn(expression: Expression): Boolean =
    expression.resolved && Try(expression.dataType).toOption.exists(_.isInstanceOf[DatetimeType]) &&
      (expression match {
        // The parser has read the clock for `DATE 'today'` already; only the SQL text tells.
        case literal: Literal =>
          sourceOf(literal).exists {
            case TypedLiteral(text) => Text.matches(text)
            case _                  => false
          }
        case _ => expression.children.headOption.exists(isRelativeText)
      })

  private def isRelativeText(argument: Expression): Boolean =
    argument.dataType.isInstanceOf[StringType] && argument.references.isEmpty && {
      val constant = runnable(argument)
      constant.foldable && !constant.exists(_.isInstanceOf[PlanExpression[_]]) &&
      Try(String.valueOf(constant.eval())).fold(_ => true, Text.matches)
    }

  private def runnable(expression: Expression): Expression = expression match {
    case replaceable: RuntimeReplaceable => runnable(replaceable.replacement)
    case other                           => other.mapChildren(runnable)
  }

  private def sourceOf(literal: Literal): Option[String] = for {
    sql <- literal.origin.sqlText
    start <- literal.origin.startIndex
    stop <- literal.origin.stopIndex
  } yield sql.slice(start, stop + 1)
}
