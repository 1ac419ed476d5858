package dtcbench

import scala.reflect.ClassTag

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.Dataset

import sparkdtc._
import sparkdtc.internal.Json

/** The cases of one program and mechanism that one JVM runs in a row.
  *
  * @param amount
  *   the input's bytes, or the darts of pi
  */
final case class Leg(
    id: String,
    program: String,
    mechanism: String,
    format: String,
    hash: String,
    hashInput: Boolean,
    input: String,
    amount: Long,
    from: Int,
    to: Int,
    checksWhole: Boolean
) {

  /** As in the paper, nothing is cached before Spark's own checkpoint. */
  def keep[T](rdd: RDD[T]): RDD[T] = mechanism match {
    case "dtc"   => rdd.dtCheckpoint(hashInput, id, format)
    case "spark" => rdd.checkpoint(); rdd
    case _       => rdd
  }

  def keep[T](dataset: Dataset[T]): Dataset[T] = mechanism match {
    case "dtc"   => dataset.dtCheckpoint(hashInput, id, format)
    case "spark" => dataset.checkpoint()
    case _       => dataset
  }

  /** For code that runs jobs while it builds its result. */
  def keepBlock[T: ClassTag](build: => RDD[T]): RDD[T] =
    if (mechanism == "dtc") dtCheckpointed.withOptions(hashInput, id, format)()(build)
    else keep(build)
}

object Leg {
  def parse(text: String): Leg = {
    val json = Json.parse(text)
    def word(name: String): String = json.path(name).asText
    Leg(
      word("id"),
      word("program"),
      word("mechanism"),
      word("format"),
      word("hash"),
      json.path("hashInput").asBoolean,
      Json.text(json, "input").fold("")(dtData),
      json.path("amount").asLong,
      json.path("from").asInt,
      json.path("to").asInt,
      json.path("checksWhole").asBoolean
    )
  }
}
