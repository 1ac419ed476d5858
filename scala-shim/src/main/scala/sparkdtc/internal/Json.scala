package sparkdtc.internal

import com.fasterxml.jackson.databind.{JsonNode, ObjectMapper}
import com.fasterxml.jackson.databind.node.{ArrayNode, ObjectNode}

import sparkdtc.internal.compat.Converters._

/** JSON through the Jackson that Spark ships, so the shim brings no library of its own. */
object Json {
  private val mapper = new ObjectMapper()

  def parse(text: String): JsonNode = mapper.readTree(text)

  /** One line: Jackson escapes line breaks inside strings. */
  def print(node: JsonNode): String = mapper.writeValueAsString(node)

  /** A field whose value is `None` is left out. */
  def obj(fields: (String, Any)*): ObjectNode = {
    val result = mapper.createObjectNode()
    fields.foreach {
      case (_, None)     => ()
      case (name, value) => result.set[JsonNode](name, node(value))
    }
    result
  }

  def items(array: JsonNode): Seq[JsonNode] = array.elements().asScala.toVector

  def text(parent: JsonNode, field: String): Option[String] =
    Option(parent.get(field)).filter(_.isTextual).map(_.asText)

  private def node(value: Any): JsonNode = value match {
    case ready: JsonNode => ready
    case Some(present)   => node(present)
    case values: Iterable[_] =>
      values.foldLeft[ArrayNode](mapper.createArrayNode())((array, item) => array.add(node(item)))
    case plain => mapper.valueToTree[JsonNode](plain)
  }
}
