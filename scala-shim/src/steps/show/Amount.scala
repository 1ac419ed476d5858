package org.apache.spark.sql.dtc.steps

import java.util.Locale

/** A count: exact, or an estimate with its interval. */
private final case class Amount(value: Long, range: Option[(Long, Long)] = None) {
  def low: Long = range.fold(value)(_._1)
  def high: Long = range.fold(value)(_._2)
  def interval: Option[Seq[Long]] = range.map(_ => Seq(low, high))

  def +(other: Amount): Amount = Amount(
    value + other.value,
    range.orElse(other.range).map(_ => (low + other.low, high + other.high))
  )

  def text: String =
    range.fold("")(_ => "about ") + String.format(Locale.ROOT, "%,d", Long.box(value))

  def of(noun: String): String = s"$text $noun${if (value == 1) "" else "s"}"
}
