package org.apache.spark.sql.dtc.steps

import com.fasterxml.jackson.databind.node.ObjectNode
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.expressions.{Attribute, Cast, Literal}
import org.apache.spark.sql.types.{BinaryType, NumericType, StringType}

import sparkdtc.internal.Json

/** Rows and column statistics as the log shows them. */
private final class Shown(privacy: Privacy, estimates: Estimates, pass: SidePass) {
  import Shown._

  def table(title: String, columns: Seq[Attribute], rows: Seq[InternalRow]): Option[ObjectNode] =
    Some(rows.take(Profile.ShownRows)).filter(_.nonEmpty && pass.options.samples).map { some =>
      // New columns come last, and are what a reader looks for.
      val shown = columns.zipWithIndex.filter { case (_, at) =>
        at < MostColumns - 5 || at >= columns.size - 5
      }
      Json.obj(
        "title" -> title,
        "columns" -> shown.map(one => privacy.name(one._1)),
        "rows" -> some.map(row => shown.map(one => Step.orNull(cell(row, one._2, one._1))))
      )
    }

  def cell(row: InternalRow, at: Int, column: Attribute): Option[String] =
    if (privacy.hides(column)) Some(Masked)
    else if (row.isNullAt(at)) None
    else if (column.dataType == BinaryType) Some(s"${row.getBinary(at).length} bytes")
    else Some(text(Literal(row.get(at, column.dataType), column.dataType)))

  def text(value: Literal): String = {
    val zone = Some(pass.session.sessionState.conf.sessionLocalTimeZone)
    cut(String.valueOf(Cast(value, StringType, zone).eval()), CellLength)
  }

  def column(frame: Frame, column: Attribute): Option[ObjectNode] =
    frame.indexOf(column).map { at =>
      val moments = Some(frame.profile.moments(at)).filter(_.count > 0 && !privacy.hides(column))
      def finite(value: Moments => Option[Double]) = moments.flatMap(value).filter(isFinite)
      Json.obj(
        "name" -> privacy.name(column),
        "type" -> cut(column.dataType.simpleString, CellLength),
        "nulls" -> estimates.nulls(frame, at).value,
        "masked" -> Some(true).filter(_ => privacy.hides(column)),
        "min" -> moments.map(_.min),
        "max" -> moments.map(_.max),
        "mean" -> finite(one => Some(one.mean)),
        "stddev" -> finite(_.stddev),
        "histogram" -> moments.filter(one => one.max > one.min && isFinite(one.max - one.min)).map {
          one =>
            val counts = new Array[Int](Bins)
            numbers(frame, at).foreach { value =>
              counts(
                math.min(Bins - 1, ((value - one.min) / (one.max - one.min) * Bins).toInt)
              ) += 1
            }
            counts.toSeq
        }
      )
    }
}

private object Shown {
  private val Masked = "***"
  private val MostColumns = 30
  private val CellLength = 80
  private val Bins = 20

  def cut(text: String, length: Int): String =
    if (text.codePointCount(0, text.length) <= length) text
    else text.substring(0, text.offsetByCodePoints(0, length - 1)) + "…"

  /** The finite values among the rows that the frame kept. */
  def numbers(frame: Frame, at: Int): Seq[Double] = frame.columns(at).dataType match {
    case numeric: NumericType =>
      frame.profile.held
        .filterNot(_.isNullAt(at))
        .map(Profile.number(_, at, numeric))
        .filter(isFinite)
    case _ => Nil
  }

  private def isFinite(value: Double): Boolean = java.lang.Double.isFinite(value)
}
