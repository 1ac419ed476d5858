package org.apache.spark.sql.dtc.generate.host

import org.json4s._

/** Reads the command's questions, which are known to be well formed. */
private[host] object Json {

  /** Rows by parameter. */
  type Inputs = Map[String, Seq[JValue]]

  def text(json: JValue): String = json.values.toString

  def items(json: JValue): Seq[JValue] = json.children

  def texts(json: JValue): Map[String, String] = fields(json)(text)

  def cases(question: JValue): Seq[Inputs] = items(question \ "cases").map(fields(_)(items))

  def list(all: Seq[JValue]): JValue = JArray(all.toList)

  private def fields[A](json: JValue)(read: JValue => A): Map[String, A] = json match {
    case JObject(all) => all.map { case (name, value) => name -> read(value) }.toMap
    case _            => Map.empty
  }
}
