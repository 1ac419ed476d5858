package sparkdtc.internal.store

import com.fasterxml.jackson.databind.JsonNode
import com.fasterxml.jackson.databind.node.ObjectNode
import org.apache.spark.sql.types.StructType

import sparkdtc.internal.Json
import sparkdtc.internal.key.Component

/** One stored partition. An empty one has no file. */
final case class Part(
    partition: Int,
    file: Option[String],
    bytes: Long,
    rows: Long,
    sha256: String
) {
  def toJson: JsonNode = Json
    .obj("partition" -> partition)
    .put("file", file.orNull)
    .put("bytes", bytes)
    .put("rows", rows)
    .put("sha256", sha256)
}

object Part {
  def fromJson(node: JsonNode): Part = Part(
    node.required("partition").asInt,
    Json.text(node, "file"),
    node.required("bytes").asLong,
    node.required("rows").asLong,
    node.required("sha256").asText
  )
}

/** What a manifest says about one whole write of a key.
  *
  * @param readStore
  *   the read-only store that it was found in, with no credentials; no part of the manifest
  */
final case class Entry(
    key: String,
    writeId: String,
    name: String,
    site: Option[String],
    createdAt: String,
    kind: String,
    format: String,
    hash: String,
    rows: Option[Long],
    computeMs: Long,
    frozen: Boolean,
    injected: Boolean,
    sparkVersion: String,
    schema: Option[StructType],
    parts: Seq[Part],
    components: Seq[Component],
    details: ObjectNode,
    readStore: Option[String] = None
) {
  def bytes: Long = parts.iterator.map(_.bytes).sum
}

/** What the store holds for a key. */
sealed trait Lookup

object Lookup {
  final case class Found(entry: Entry) extends Lookup
  case object Absent extends Lookup

  /** A miss that deserves a warning: the entry is corrupt, or its signature is missing or wrong. */
  final case class Damaged(reason: String) extends Lookup

  /** A bypass: the store or the entry cannot be reached, or is of a newer format version. */
  final case class Unavailable(reason: String) extends Lookup
}
