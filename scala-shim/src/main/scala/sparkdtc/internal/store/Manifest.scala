package sparkdtc.internal.store

import java.nio.charset.StandardCharsets.{ISO_8859_1, UTF_8}
import java.security.MessageDigest
import java.util.HexFormat
import javax.crypto.Mac
import javax.crypto.spec.SecretKeySpec

import scala.util.Try

import com.fasterxml.jackson.databind.JsonNode
import com.fasterxml.jackson.databind.node.{NullNode, ObjectNode}
import org.apache.spark.sql.types.{DataType, StructType}

import sparkdtc.internal.Json
import sparkdtc.internal.key.Component

/** A manifest is JSON in three lines, so that its checksum and signature cover the exact bytes of
  * the second and no reader needs a canonical form of JSON.
  */
private[store] object Manifest {
  val Version: Int = 1
  val MaxBytes: Long = 256L << 20

  sealed trait Reading
  final case class Valid(entry: Entry) extends Reading
  final case class Newer(version: BigInt) extends Reading
  final case class Corrupt(problem: String) extends Reading

  /** Whole, and perhaps of use to somebody else, but not to be read here. */
  final case class Refused(problem: String) extends Reading

  private val Header =
    """\{"formatVersion":1,"sha256":"([0-9a-f]{64})","hmac":(?:null|"([0-9a-f]{64})"),"entry":""".r
  private val Checksum = """"sha256":"([0-9a-f]{64})"""".r
  private val StatedVersion = """"formatVersion"\s*:\s*([0-9]{1,30})""".r

  def encode(entry: Entry, signingKey: Option[String]): Array[Byte] = {
    val body = Json.print(toJson(entry)).getBytes(UTF_8)
    val signature = signingKey.fold("null")(key => "\"" + hmac(key, body) + "\"")
    val header =
      s"""{"formatVersion":$Version,"sha256":"${sha256(body)}","hmac":$signature,"entry":"""
    Array.concat(s"$header\n".getBytes(UTF_8), body, "\n}\n".getBytes(UTF_8))
  }

  def decode(bytes: Array[Byte], signingKey: Option[String]): Reading = {
    // Latin-1 maps bytes to characters one to one, whatever damage they have taken.
    val text = new String(bytes, ISO_8859_1)
    val lines = text.stripSuffix("\n").split("\n", 4).toList
    val body = lines.lift(1).getOrElse("").getBytes(ISO_8859_1)
    val whole = Checksum
      .findFirstMatchIn(lines.head)
      .filter(_.group(1) == sha256(body))
      .flatMap(_ => Try(Json.parse(new String(body, UTF_8))).toOption)
      .filter(_.path("formatVersion").asInt == Version)
    (lines, whole) match {
      case (List(Header(_, signature), _, "}"), Some(json)) =>
        signatureProblem(Option(signature), signingKey, body).fold(parse(json))(Refused(_))
      case (_, Some(_)) => Corrupt("its manifest is malformed")
      case (_, None) =>
        newerVersion(text).fold[Reading](Corrupt("its manifest fails its checksum"))(Newer(_))
    }
  }

  /** The first format version that a manifest or a store's marker states, if it is beyond ours. */
  def newerVersion(text: String): Option[BigInt] =
    StatedVersion.findFirstMatchIn(text).map(found => BigInt(found.group(1))).filter(_ > Version)

  def sha256(bytes: Array[Byte]): String =
    HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes))

  private def hmac(key: String, bytes: Array[Byte]): String = {
    val mac = Mac.getInstance("HmacSHA256")
    mac.init(new SecretKeySpec(key.getBytes(UTF_8), "HmacSHA256"))
    HexFormat.of().formatHex(mac.doFinal(bytes))
  }

  private def signatureProblem(
      signature: Option[String],
      signingKey: Option[String],
      body: Array[Byte]
  ): Option[String] = signingKey.flatMap { key =>
    signature match {
      case None => Some("it is unsigned, and HARNESS_STORE_KEY is set")
      case Some(stated) =>
        val matches = MessageDigest.isEqual(stated.getBytes(UTF_8), hmac(key, body).getBytes(UTF_8))
        Option.unless(matches)("its signature was not made with this HARNESS_STORE_KEY")
    }
  }

  private def parse(json: JsonNode): Reading =
    Try(fromJson(json)).toOption.filter(hasSoundParts) match {
      case None        => Corrupt("its manifest does not describe an entry")
      case Some(entry) =>
        // A schema can name a user-defined type whose class this project lacks.
        try Valid(entry.copy(schema = Option(json.get("schema")).map(schemaFrom)))
        catch { case Faults(e) => Refused(s"its schema cannot be loaded (${Faults.describe(e)})") }
    }

  /** A part's name has no separator, so no manifest can point outside its folder. */
  private def hasSoundParts(entry: Entry): Boolean =
    entry.parts.zipWithIndex.forall { case (part, index) =>
      part.partition == index && part.file.fold(part.rows == 0)(Names.isPart)
    }

  private def schemaFrom(json: JsonNode): StructType =
    DataType.fromJson(Json.print(json)).asInstanceOf[StructType]

  private def toJson(entry: Entry): JsonNode = Json.obj(
    "formatVersion" -> Version,
    "key" -> entry.key,
    "writeId" -> entry.writeId,
    "name" -> entry.name,
    "site" -> entry.site,
    "createdAt" -> entry.createdAt,
    "kind" -> entry.kind,
    "format" -> entry.format,
    "hash" -> entry.hash,
    "rows" -> entry.rows.getOrElse[Any](NullNode.getInstance),
    "bytes" -> entry.bytes,
    "computeMs" -> entry.computeMs,
    "frozen" -> entry.frozen,
    "injected" -> entry.injected,
    "sparkVersion" -> entry.sparkVersion,
    "schema" -> entry.schema.map(schema => Json.parse(schema.json)),
    "parts" -> entry.parts.map(_.toJson),
    "components" -> entry.components.map(_.toJson),
    "details" -> entry.details
  )

  private def fromJson(json: JsonNode): Entry = Entry(
    key = json.required("key").asText,
    writeId = json.required("writeId").asText,
    name = json.required("name").asText,
    site = Json.text(json, "site"),
    createdAt = json.required("createdAt").asText,
    kind = json.required("kind").asText,
    format = json.required("format").asText,
    hash = json.required("hash").asText,
    rows = Option(json.get("rows")).filter(_.isNumber).map(_.asLong),
    computeMs = json.required("computeMs").asLong,
    frozen = json.required("frozen").asBoolean,
    injected = json.required("injected").asBoolean,
    sparkVersion = json.required("sparkVersion").asText,
    schema = None,
    parts = Json.items(json.required("parts")).map(Part.fromJson),
    components = Json.items(json.required("components")).map(Component.fromJson),
    details = json.required("details").asInstanceOf[ObjectNode]
  )
}
