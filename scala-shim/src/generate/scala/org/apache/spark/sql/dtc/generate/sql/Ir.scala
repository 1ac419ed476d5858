package org.apache.spark.sql.dtc.generate.sql

import org.json4s._

/** Makes the `Expr`s of `harness/protocol/dataflow.ts`. */
private[sql] object Ir {
  val Null: JValue = node("null")

  def bool(value: Boolean): JValue = node("bool", "value" -> JBool(value))

  /** `kind` is `int`, `real` or `text`. */
  def constant(kind: String, value: String): JValue = node(kind, "value" -> JString(value))

  def get(name: String): JValue = node("get", "name" -> JString(name))

  def let(values: Seq[(String, JValue)], body: JValue): JValue = {
    val sets = values.map { case (name, value) =>
      node("set", "name" -> JString(name), "value" -> value)
    }
    node("do", "steps" -> array(sets :+ body))
  }

  def when(site: Option[String], test: JValue, yes: JValue, no: JValue): JValue =
    node("if", Seq("test" -> test, "then" -> yes, "else" -> no) ++ at(site): _*)

  def record(fields: Seq[(String, JValue)]): JValue = node(
    "record",
    "type" -> JString("Row"),
    "fields" -> array(fields.map { case (name, value) => array(Seq(JString(name), value)) })
  )

  def row(values: Seq[JValue]): JValue = record(values.indices.map(_.toString).zip(values))

  def list(items: Seq[JValue], kind: String = "array"): JValue =
    node("list", "type" -> JString(kind), "items" -> array(items))

  def map(entries: Seq[(JValue, JValue)]): JValue = node(
    "map",
    "type" -> JString("map"),
    "entries" -> array(entries.map { case (key, value) => array(Seq(key, value)) })
  )

  def closure(routine: String): JValue = node("closure", "fn" -> JString(routine))

  def applied(function: JValue, args: Seq[JValue], site: String): JValue =
    node("apply", "fn" -> function, "args" -> array(args), "site" -> JString(site))

  /** A model of `features/generate/models/sql`. */
  def call(
      name: String,
      args: Seq[JValue],
      site: Option[String] = None,
      detail: JValue = JObject()
  ): JValue = node(
    "call",
    Seq("name" -> JString(s"sql:$name"), "args" -> array(args), "detail" -> detail) ++ at(site): _*
  )

  def isNull(value: JValue): JValue = call("IsNull", Seq(value))

  /** The solver tries a test's true side first, so this gives cases with fewer nulls. */
  def isPresent(value: JValue): JValue = call("IsNotNull", Seq(value))

  def unknown(why: String, site: Option[String]): JValue =
    node("unknown", Seq[(String, JValue)]("why" -> JString(why)) ++ at(site): _*)

  def array(items: Seq[JValue]): JValue = JArray(items.toList)

  def int(value: Int): JValue = JInt(BigInt(value))

  private def at(site: Option[String]): Seq[(String, JValue)] =
    site.map("site" -> JString(_)).toSeq

  private def node(kind: String, fields: (String, JValue)*): JValue =
    JObject(("k" -> JString(kind)) :: fields.toList)
}
