package org.apache.spark.sql.dtc.generate

import org.json4s._

/** Expressions of the path language, as `harness/protocol/dataflow.ts` defines it. */
private[generate] object Expr {
  val Null: JValue = expr("null")

  def obj(fields: (String, JValue)*): JObject = JObject(fields.filter(_._2 != JNothing).toList)
  def array(items: Seq[JValue]): JValue = JArray(items.toList)
  def texts(items: Seq[String]): JValue = array(items.map(JString(_)))
  def optional(text: Option[String]): JValue = text.fold[JValue](JNothing)(JString(_))

  def expr(kind: String, fields: (String, JValue)*): JValue =
    obj(("k" -> JString(kind)) +: fields: _*)

  /** `kind` is `int`, `real` or `text`. */
  def literal(kind: String, value: Any): JValue = expr(kind, "value" -> JString(value.toString))

  def bool(value: Boolean): JValue = expr("bool", "value" -> JBool(value))
  def get(name: String): JValue = expr("get", "name" -> JString(name))
  def set(name: String, value: JValue): JValue =
    expr("set", "name" -> JString(name), "value" -> value)

  def sequence(steps: Seq[JValue]): JValue = expr("do", "steps" -> array(steps))
  def goto(block: Int): JValue = expr("goto", "to" -> JInt(block))
  def returning(value: JValue): JValue = expr("return", "value" -> value)

  def branch(site: Option[String], test: JValue, yes: JValue, no: JValue): JValue =
    expr("if", "site" -> optional(site), "test" -> test, "then" -> yes, "else" -> no)

  def record(name: String, is: Seq[String], fields: Seq[(String, JValue)]): JValue = expr(
    "record",
    "type" -> JString(name),
    "is" -> (if (is.isEmpty) JNothing else texts(is)),
    "fields" -> pairs(fields.map { case (field, value) => JString(field) -> value })
  )

  def list(name: String, items: Seq[JValue]): JValue =
    expr("list", "type" -> JString(name), "items" -> array(items))

  def table(name: String, entries: Seq[(JValue, JValue)]): JValue =
    expr("map", "type" -> JString(name), "entries" -> pairs(entries))

  def closure(routine: String, bound: Seq[JValue] = Nil): JValue =
    expr("closure", "fn" -> JString(routine), "bound" -> array(bound))

  def applied(function: JValue, args: Seq[JValue], site: Option[String]): JValue =
    expr("apply", "fn" -> function, "args" -> array(args), "site" -> optional(site))

  /** `name` starts with the language whose models have it, as `sql:Add` does. */
  def modelled(name: String, args: Seq[JValue], more: (String, JValue)*): JValue =
    expr("call", Seq("name" -> JString(name), "args" -> array(args)) ++ more: _*)

  def unknown(why: String, gives: JValue = JNothing, site: Option[String] = None): JValue =
    expr("unknown", "why" -> JString(why), "gives" -> gives, "site" -> optional(site))

  def routine(parameters: Seq[String], body: JValue): JValue =
    obj("parameters" -> texts(parameters), "body" -> body)

  private def pairs(all: Seq[(JValue, JValue)]): JValue =
    array(all.map { case (first, second) => array(Seq(first, second)) })
}
