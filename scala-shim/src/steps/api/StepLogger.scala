package sparkdtc

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.dtc.Probe
import org.apache.spark.sql.dtc.steps.{Journal, Log, SavedSample, Weaver}

import sparkdtc.internal.{Events, Json}

/** `stepLog { … }` logs what each step in the block does to the data, and gives the block's value.
  * For options, or to read the steps, use a [[StepLogger]].
  */
object stepLog {
  def apply[T](block: => T): T = new StepLogger().record(block)
}

/** A log of steps; see `docs/steps.md`. An option that is left out is taken from `spark.dtc.steps.*`,
  * and a wrong one throws `IllegalArgumentException`.
  *
  * @param mode
  *   `auto`, `exact` or `sample`
  * @param threshold
  *   the share of rows that a step may remove without a hint
  * @param mask
  *   columns whose values are never shown
  * @param samples
  *   false shows no value at all
  * @param only
  *   the operations or source files to log
  * @param file
  *   where to append the steps as JSON lines
  */
final class StepLogger(
    mode: String = "",
    level: String = "",
    threshold: Double = Double.NaN,
    confidence: Double = Double.NaN,
    margin: Double = Double.NaN,
    seed: java.lang.Long = null,
    mask: Seq[String] = Nil,
    samples: Boolean = true,
    only: Seq[String] = Nil,
    file: String = "",
    sampleFolder: String = ""
) {
  private val log = new Log(
    Map("mode" -> mode, "level" -> level, "file" -> file, "sampleFolder" -> sampleFolder) ++
      Map(
        "mask" -> mask.mkString(","),
        "only" -> only.mkString(","),
        "samples" -> samples.toString
      ) ++
      Option(seed).map("seed" -> _.toString) ++
      Seq("threshold" -> threshold, "confidence" -> confidence, "margin" -> margin).collect {
        case (name, value) if !value.isNaN => name -> value.toString
      },
    isPythons = false
  )

  /** Runs the block, and adds its steps to this log even if it throws. */
  def record[T](block: => T): T = Probe.problem match {
    case Some(problem) =>
      Events.warn(s"No steps are logged. $problem")
      block
    case None =>
      Weaver.install()
      Journal.open(log)
      try block
      finally Journal.close(log)
  }

  def steps: Seq[StepLogger.Step] = log.steps.map(new StepLogger.Step(_))

  def warnings: Seq[StepLogger.Hint] = steps.flatMap(_.hints).filter(_.level == "warning")

  override def toString: String = log.lines.map(_._2).mkString("\n")
}

object StepLogger {

  /** The rows of a saved sample. A step's JSON names its folder in `sample.saved`. */
  def loadSample(spark: SparkSession, folder: String): DataFrame = SavedSample.load(spark, folder)

  /** @param level `warning` or `info` */
  final case class Hint(code: String, level: String, message: String)

  /** @param json all that is known of it, as `schemas/steps.schema.json` describes */
  final class Step private[StepLogger] (val json: JsonNode) {
    def operation: String = json.path("operation").asText
    def file: String = json.path("file").asText
    def line: Int = json.path("line").asInt

    /** `exact`, `sampled`, `rerun`, `restored` or `unmeasured`. */
    def basis: String = json.path("basis").asText
    def rowsIn: Option[Long] = count("rowsIn")
    def rowsOut: Option[Long] = count("rowsOut")

    def hints: Seq[Hint] = Json.items(json.path("hints")).map { hint =>
      Hint(hint.path("code").asText, hint.path("level").asText, hint.path("message").asText)
    }

    override def toString: String = Json.print(json)

    private def count(field: String): Option[Long] =
      Some(json.path(field)).filter(_.isNumber).map(_.asLong)
  }
}
