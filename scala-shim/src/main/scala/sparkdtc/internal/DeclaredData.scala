package sparkdtc.internal

import java.io.IOException
import java.nio.file.{Files, Path, Paths}

import com.fasterxml.jackson.core.json.JsonReadFeature
import com.fasterxml.jackson.databind.json.JsonMapper

import sparkdtc.internal.compat.Converters._

/** Finds declared data: where the command has put it, or else where the config file says it is. */
object DeclaredData {
  private val ConfigFile = "harness.config.json"
  private val Uri = "(?is)[a-z][a-z0-9+.-]+:/.*".r

  def find(name: String, env: Map[String, String], workingDirectory: Path): String = {
    val ofVariable = env
      .getOrElse("HARNESS_DATA", "")
      .linesIterator
      .map(_.split("=", 2))
      .collect { case Array(key, place) =>
        key.trim -> resolve(workingDirectory, place)
      }
      .toMap
    lazy val ofConfig = configured(workingDirectory.resolve(env.getOrElse("HARNESS_PROJECT", "")))
    ofVariable.get(name).orElse(ofConfig.get(name)).getOrElse {
      val names = (ofVariable.keySet ++ ofConfig.keySet).toSeq.sorted
      val known = if (names.isEmpty) "" else s" Declared: ${names.mkString(", ")}."
      throw new NoSuchElementException(
        s"""No data is named "$name".$known Add it to "data" in $ConfigFile, or pass """ +
          s"--data $name=PATH."
      )
    }
  }

  /** A module's tests run in its own folder, below the project's. */
  private def configured(start: Path): Map[String, String] = {
    val folders = Iterator.iterate(start.normalize)(_.getParent).takeWhile(_ != null)
    folders.map(_.resolve(ConfigFile)).find(Files.isRegularFile(_)).toSeq.flatMap(read).toMap
  }

  private def read(file: Path): Seq[(String, String)] = {
    val lenient = JsonMapper
      .builder()
      .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
      .build()
    val data =
      try lenient.readTree(Files.readAllBytes(file)).path("data")
      catch {
        case cause: IOException =>
          throw new IllegalArgumentException(s"$file cannot be read as JSON. Correct it.", cause)
      }
    data.fieldNames().asScala.toVector.filter(data.get(_).isTextual).map { name =>
      name -> resolve(file.getParent, data.get(name).asText)
    }
  }

  private def resolve(base: Path, place: String): String = place match {
    case Uri() => place
    case _     => base.resolve(Paths.get(place)).normalize.toString
  }
}
