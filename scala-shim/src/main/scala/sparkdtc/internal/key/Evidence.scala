package sparkdtc.internal.key

import scala.collection.mutable

import com.fasterxml.jackson.databind.JsonNode

import sparkdtc.internal.Json

/** One named ingredient of a key. Comparing two entries' components explains a miss.
  *
  * @param kind
  *   `step`, `code`, `value`, `input`, `library`, `setting`, `version` or `option`
  * @param name
  *   the same from run to run for the same thing, such as `Parse.clean`
  * @param site
  *   where the user finds it, such as `Parse.scala:14`; never part of a digest
  * @param shown
  *   a short value that is safe to print; never a captured value or a secret
  */
final case class Component(
    kind: String,
    name: String,
    digest: String,
    site: Option[String] = None,
    shown: Option[String] = None
) {
  def toJson: JsonNode =
    Json.obj("kind" -> kind, "name" -> name, "digest" -> digest, "site" -> site, "shown" -> shown)
}

object Component {
  def fromJson(node: JsonNode): Component = Component(
    node.path("kind").asText,
    node.path("name").asText,
    node.path("digest").asText,
    Json.text(node, "site"),
    Json.text(node, "shown")
  )
}

/** A reason why equal keys might not mean equal results. It makes a checkpoint bypass. */
final case class Doubt(kind: Doubt.Kind, reason: String)

object Doubt {
  sealed abstract class Kind(val name: String)

  /** Unseeded randomness or the clock. `freeze` accepts it. */
  case object Volatile extends Kind("volatile")

  /** An input that the key cannot see: a file, a socket, the environment. `version` accepts it. */
  case object External extends Kind("external")

  /** Something a hit would skip: a write, an accumulator, shared state. Nothing accepts it. */
  case object Effect extends Kind("effect")

  /** Code or a value that cannot be identified. Nothing accepts it. */
  case object Opaque extends Kind("opaque")

  val kinds: Seq[Kind] = Seq(Volatile, External, Effect, Opaque)
}

/** What the making of one key turned up beside its digest. */
final class Evidence {
  private val seenComponents = mutable.LinkedHashSet.empty[Component]
  private val seenDoubts = mutable.LinkedHashSet.empty[Doubt]

  def note(component: Component): Unit = seenComponents += component
  def note(doubt: Doubt): Unit = seenDoubts += doubt

  def doubt(kind: Doubt.Kind, reason: String): Unit = note(Doubt(kind, reason))

  def components: Seq[Component] = seenComponents.toVector
  def doubts: Seq[Doubt] = seenDoubts.toVector
}
