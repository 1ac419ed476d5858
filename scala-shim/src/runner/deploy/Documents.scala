package org.apache.spark.deploy.dtc

import java.io.{File, FileOutputStream}
import java.nio.charset.StandardCharsets.UTF_8
import java.util.Properties

import scala.collection.mutable

import com.fasterxml.jackson.databind.{JsonNode, ObjectMapper}
import org.apache.commons.lang3.exception.ExceptionUtils.getRootCause

/** An object in the JSON that the command writes; see `harness/driver/deploy`. */
private[dtc] final class Fields(node: JsonNode) {
  def text(name: String): String = node.path(name).asText
  def number(name: String): Int = node.path(name).asInt
  def has(name: String): Boolean = node.hasNonNull(name)

  def texts(name: String): Seq[String] =
    (0 until node.path(name).size).map(node.path(name).get(_).asText)

  def pairs(name: String): Map[String, String] = {
    val found = mutable.Map.empty[String, String]
    node.path(name).fieldNames.forEachRemaining(key => found(key) = node.get(name).get(key).asText)
    found.toMap
  }
}

private[dtc] object Documents {

  /** Of all that passes between the command and a node. */
  val Version = 1

  private val mapper = new ObjectMapper

  def parse(text: String): Fields = {
    val fields = new Fields(mapper.readTree(text))
    require(fields.number("version") == Version, "Another release of the harness staged this run.")
    fields
  }

  /** A line of the journal; see `harness/driver/deploy/journal.ts`. */
  def line(kind: String, fields: (String, Any)*): Array[Byte] = {
    val all = new java.util.HashMap[String, Any]
    for ((name, value) <- fields :+ ("type" -> kind)) all.put(name, value)
    (mapper.writeValueAsString(all) + "\n").getBytes(UTF_8)
  }

  /** As it stands between the quotes of a JSON string. */
  def escaped(text: String): String = mapper.writeValueAsString(text).drop(1).dropRight(1)

  def writeProperties(file: File, conf: Map[String, String]): String = {
    val properties = new Properties
    for ((key, value) <- conf) properties.setProperty(key, value)
    val out = new FileOutputStream(file)
    try properties.store(out, null)
    finally out.close()
    file.getPath
  }

  def describe(thrown: Throwable): String = getRootCause(thrown).toString.linesIterator.next()
}
