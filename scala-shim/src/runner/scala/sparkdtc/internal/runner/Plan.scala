package sparkdtc.internal.runner

import java.nio.file.{Files, Paths}
import java.util.regex.Pattern

import com.fasterxml.jackson.databind.JsonNode

import sparkdtc.internal.Json

/** What the command asks of this driver; see `harness/protocol/plan.ts`. */
private[runner] final class Plan(file: String) {
  private val root: JsonNode = Json.parse(Files.readString(Paths.get(file)))
  private val done = texts("done").toSet
  private val filters = texts("filters").map(Pattern.compile(_, Pattern.DOTALL))

  def targets: Seq[String] = texts("targets").filterNot(done)
  def args: Seq[String] = texts("args")
  def includeTags: Set[String] = texts("includeTags").toSet
  def excludeTags: Set[String] = texts("excludeTags").toSet

  def config: Map[String, Any] =
    texts("config").map(_.span(_ != '=')).map { case (key, rest) => key -> rest.drop(1) }.toMap

  def selects(id: String): Boolean = !done(id) && filters.forall(_.matcher(id).find())

  def selectsAll: Boolean = done.isEmpty && filters.isEmpty

  private def texts(field: String): Seq[String] = Json.items(root.path(field)).map(_.asText)
}
