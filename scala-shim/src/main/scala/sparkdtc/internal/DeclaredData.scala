package sparkdtc.internal

import java.io.IOException
import java.nio.file.{Files, Path}

import scala.util.Try

import com.fasterxml.jackson.core.JsonProcessingException
import com.fasterxml.jackson.core.json.JsonReadFeature
import com.fasterxml.jackson.databind.{DeserializationFeature, JsonNode}
import com.fasterxml.jackson.databind.json.JsonMapper

import sparkdtc.internal.compat.Converters._

/** Finds declared data: where the command has put it, or else where the config file says it is. */
object DeclaredData {
  private val ConfigFile = "harness.config.json"
  private val MostBytes = 1 << 20
  private val Uri = "(?is)[a-z][a-z0-9+.-]+:/.*".r

  def find(name: String, env: Map[String, String], workingDirectory: Path): String = {
    val ofVariable = pairs(env.getOrElse("HARNESS_DATA", "").linesIterator.toSeq)
    lazy val config = nearestConfig(workingDirectory.resolve(env.getOrElse("HARNESS_PROJECT", "")))
    lazy val ofConfig = config.fold(Map.empty[String, Option[String]])(declaredIn)
    def configured = for (file <- config; place <- ofConfig.get(name))
      yield place
        .flatMap(text => Try(resolve(file.getParent, text)).toOption)
        .getOrElse(throw wrong(file, s"""gives "$name" no path or URI"""))

    ofVariable.get(name).map(resolve(workingDirectory, _)).orElse(configured).getOrElse {
      val names = (ofVariable.keySet ++ ofConfig.keySet).toSeq.sorted
      val known = if (names.isEmpty) "" else s" Declared: ${names.mkString(", ")}."
      throw new NoSuchElementException(
        s"""No data is named "$name".$known Add it to "data" in $ConfigFile, or pass """ +
          s"--data $name=PATH."
      )
    }
  }

  private def pairs(lines: Seq[String]): Map[String, String] =
    lines.map(_.split("=", 2)).collect { case Array(name, place) => name.trim -> place }.toMap

  /** A module's tests run in its own folder, below the project's. */
  private def nearestConfig(start: Path): Option[Path] = {
    val folders = Iterator.iterate(start.normalize)(_.getParent).takeWhile(_ != null)
    folders.map(_.resolve(ConfigFile)).find(Files.isRegularFile(_))
  }

  /** Like the command, it also takes `NAME=PATH` as a list or as lines. A place that is not a text
    * is None.
    */
  private def declaredIn(file: Path): Map[String, Option[String]] = {
    val data = parse(file).path("data")
    def listed(items: Seq[JsonNode]) =
      pairs(items.flatMap(_.asText.linesIterator)).map { case (name, at) => name -> Option(at) }
    if (data.isObject) data.fieldNames().asScala.map(name => name -> Json.text(data, name)).toMap
    else if (data.isArray) listed(Json.items(data))
    else if (data.isTextual) listed(Seq(data))
    else if (data.isMissingNode || data.isNull) Map.empty
    else
      throw wrong(file, """has "data" that is not an object, such as { "orders": "in/orders" }""")
  }

  /** Jackson's own message is left out, since it quotes the file, which may hold a secret. */
  private def parse(file: Path): JsonNode = {
    val lenient = JsonMapper
      .builder()
      .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
      .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
      .build()
    val root =
      try {
        if (Files.size(file) > MostBytes) throw wrong(file, "is larger than 1 MB")
        lenient.readTree(Files.readAllBytes(file))
      } catch {
        case broken: JsonProcessingException =>
          val line = Option(broken.getLocation).map(_.getLineNr).filter(_ > 0)
          throw wrong(file, "cannot be read as JSON" + line.fold("")(" at line " + _))
        case other: IOException =>
          throw wrong(file, s"cannot be read (${other.getClass.getSimpleName})")
      }
    if (root.isObject) root else throw wrong(file, "does not hold a JSON object")
  }

  private def wrong(file: Path, problem: String) =
    new IllegalArgumentException(s"$file $problem. Correct it.")

  private def resolve(base: Path, place: String): String = place match {
    case Uri() => place
    case _     => base.resolve(place).normalize.toString
  }
}
