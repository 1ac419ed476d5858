package org.apache.spark.sql.dtc.steps

import java.nio.file.{Files, Path, Paths}

import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.types.{DataType, StructType}

import sparkdtc.internal.Json
import sparkdtc.internal.compat.Converters._

/** Reads what `Saver` wrote. Throws `IllegalArgumentException` if that is missing or damaged. */
object SavedSample {
  private[steps] val Version = 1
  private[steps] val About = "sample.json"
  private[steps] val Rows = "rows.jsonl"

  def load(spark: SparkSession, folder: String): DataFrame = {
    val place = Paths.get(folder).toAbsolutePath
    val schema = checkedSchema(place)
    // Spark takes a path for a pattern.
    val rows = place.resolve(Rows).toString.replaceAll("[\\\\*?\\[\\]{}]", "\\\\$0")
    spark.read.schema(schema).json(s"file:$rows")
  }

  private[steps] def checkedSchema(place: Path): StructType = {
    def refuse(problem: String): Nothing = throw new IllegalArgumentException(
      s"The sample in $place $problem. Log its step again to renew it."
    )
    // A parser's own message could quote a row.
    def reading[A](what: String)(body: => A): A =
      Unmeasured.guard(body).getOrElse(refuse(s"is damaged: $what cannot be read"))

    for (name <- Seq(About, Rows) if !Files.isRegularFile(place.resolve(name)))
      refuse(s"has no file $name")
    val about = reading(About)(Json.parse(Files.readString(place.resolve(About))))
    val version = about.path("version").asInt
    if (version > Version)
      throw new IllegalArgumentException(
        s"The sample in $place is of a newer format. Upgrade sparkdtc."
      )
    if (version < Version) refuse(s"is damaged: $About has no version")

    // Spark would read a broken line as a row of nulls.
    val lines = reading(Rows)(Files.readAllLines(place.resolve(Rows)).asScala)
    for ((line, index) <- lines.zipWithIndex if line.trim.nonEmpty)
      reading(s"line ${index + 1} of $Rows")(require(Json.parse(line).isObject))
    reading(s"the schema in $About") {
      DataType.fromJson(Json.print(about.get("schema"))).asInstanceOf[StructType]
    }
  }
}
