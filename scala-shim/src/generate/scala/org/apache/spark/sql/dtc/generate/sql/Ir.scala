package org.apache.spark.sql.dtc.generate.sql

import org.apache.spark.sql.dtc.generate.Expr
import org.json4s._

/** The expressions that only plans need. */
private[sql] object Ir {
  def let(values: Seq[(String, JValue)], body: JValue): JValue =
    Expr.sequence(values.map { case (name, value) => Expr.set(name, value) } :+ body)

  def record(fields: Seq[(String, JValue)]): JValue = Expr.record("Row", Nil, fields)

  def row(values: Seq[JValue]): JValue = record(values.indices.map(_.toString).zip(values))

  def list(items: Seq[JValue], kind: String = "array"): JValue = Expr.list(kind, items)

  /** A model of `features/generate/models/sql`. */
  def call(
      name: String,
      args: Seq[JValue],
      site: Option[String] = None,
      detail: JValue = JObject()
  ): JValue = Expr.modelled(s"sql:$name", args, "detail" -> detail, "site" -> Expr.optional(site))

  def isNull(value: JValue): JValue = call("IsNull", Seq(value))

  /** The solver tries a test's true side first, so this gives cases with fewer nulls. */
  def isPresent(value: JValue): JValue = call("IsNotNull", Seq(value))

  def int(value: Int): JValue = JInt(BigInt(value))
}
