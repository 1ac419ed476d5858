package sparkdtc.internal

import sparkdtc.internal.key.Doubt

/** What the user said at one `dtCheckpoint()` or block, and where. */
final case class MarkOptions(
    name: String,
    site: Option[String],
    hashInput: Boolean = true,
    format: Option[String] = None,
    version: Option[String] = None,
    freeze: Boolean = false
) {

  /** Whether the user has taken this doubt upon themselves. */
  def accepts(doubt: Doubt): Boolean = doubt.kind match {
    case Doubt.Volatile              => freeze
    case Doubt.External              => version.nonEmpty
    case Doubt.Effect | Doubt.Opaque => false
  }
}

object MarkOptions {

  /** From the public arguments, where an empty text means "not given". */
  def of(
      site: Option[String],
      hashInput: Boolean,
      name: String,
      format: String,
      version: String,
      freeze: Boolean
  ): MarkOptions = {
    def stated(text: String): Option[String] = Option(text).filter(_.nonEmpty)
    MarkOptions(
      stated(name).orElse(site).getOrElse("checkpoint"),
      site,
      hashInput,
      stated(format).map(Settings.oneOf("format", _, Settings.formats)(identity)),
      stated(version),
      freeze
    )
  }

  /** From PySpark. */
  def fromJson(json: String): MarkOptions = {
    val node = Json.parse(json)
    def text(field: String): String = Json.text(node, field).getOrElse("")
    of(
      Json.text(node, "site"),
      node.path("hashInput").asBoolean(true),
      text("name"),
      text("format"),
      text("version"),
      node.path("freeze").asBoolean(false)
    )
  }
}
