package org.apache.spark.sql.dtc.generate.code

import org.apache.xbean.asm9.Type
import org.json4s._

/** Expressions of the path language, as `harness/protocol/dataflow.ts` defines it. */
private[code] object Exprs {
  val Null: JValue = expr("null")

  def obj(fields: (String, JValue)*): JObject = JObject(fields.filter(_._2 != JNothing).toList)
  def array(items: Seq[JValue]): JValue = JArray(items.toList)
  def texts(items: Seq[String]): JValue = array(items.map(JString(_)))
  def optional(text: Option[String]): JValue = text.fold[JValue](JNothing)(JString(_))

  def expr(kind: String, fields: (String, JValue)*): JValue =
    obj(("k" -> JString(kind)) +: fields: _*)

  def literal(kind: String, value: Any): JValue = expr(kind, "value" -> JString(value.toString))
  def get(name: String): JValue = expr("get", "name" -> JString(name))
  def set(name: String, value: JValue): JValue =
    expr("set", "name" -> JString(name), "value" -> value)
  def sequence(steps: Seq[JValue]): JValue = expr("do", "steps" -> array(steps))
  def goto(block: Int): JValue = expr("goto", "to" -> JInt(block))

  def branch(site: Option[String], test: JValue, yes: JValue, no: JValue): JValue =
    expr("if", "site" -> optional(site), "test" -> test, "then" -> yes, "else" -> no)

  def record(name: String, is: Seq[String], fields: Seq[(String, JValue)]): JValue = expr(
    "record",
    "type" -> JString(name),
    "is" -> (if (is.isEmpty) JNothing else texts(is)),
    "fields" -> array(fields.map { case (field, value) => array(Seq(JString(field), value)) })
  )

  def list(name: String, items: Seq[JValue]): JValue =
    expr("list", "type" -> JString(name), "items" -> array(items))

  def closure(routine: String, bound: Seq[JValue]): JValue =
    expr("closure", "fn" -> JString(routine), "bound" -> array(bound))

  def run(routine: String, args: Seq[JValue], site: Option[String]): JValue =
    expr("apply", "fn" -> closure(routine, Nil), "args" -> array(args), "site" -> optional(site))

  /** An instruction, as `features/generate/models/jvm/instructions.ts` models it. */
  def op(name: String, args: Seq[JValue], more: (String, JValue)*): JValue =
    expr("call", Seq("name" -> JString(s"jvm:$name"), "args" -> array(args)) ++ more: _*)

  def unknown(why: String, gives: JValue = JNothing, site: Option[String] = None): JValue =
    expr("unknown", "why" -> JString(why), "gives" -> gives, "site" -> optional(site))

  def routine(parameters: Seq[String], body: JValue): JValue =
    obj("parameters" -> texts(parameters), "body" -> body)

  def sortOf(kind: Type): JValue = kind.getDescriptor match {
    case "Z"                         => JString("bool")
    case "B" | "C" | "S" | "I" | "J" => JString("int")
    case "F" | "D"                   => JString("real")
    case "Ljava/lang/String;"        => JString("text")
    case _                           => JNothing
  }

  /** Bytecode has one type for truth values, characters and ints. What outlives a frame has three.
    */
  def declared(value: JValue, kind: Type): JValue = kind.getDescriptor match {
    case letter @ ("Z" | "C" | "I") => op("as", Seq(value), "detail" -> JString(letter))
    case _                          => value
  }
}
