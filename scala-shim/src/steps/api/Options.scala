package org.apache.spark.sql.dtc.steps

import java.util.Locale

import scala.util.Try

import org.apache.commons.math3.distribution.NormalDistribution
import org.apache.spark.network.util.JavaUtils

import sparkdtc.internal.Settings

/** The `spark.dtc.steps.*` settings; see `docs/steps.md`. */
private final case class Options(
    mode: String,
    level: String,
    threshold: Double,
    confidence: Double,
    margin: Double,
    seed: Long,
    mask: Set[String],
    samples: Boolean,
    only: Set[String],
    file: Option[String],
    sampleFolder: Option[String],
    exactMaxSize: Long,
    scanMaxSize: Long,
    timeLimit: Option[Double]
) {
  lazy val z: Double =
    new NormalDistribution(null, 0, 1).inverseCumulativeProbability((1 + confidence) / 2)

  /** How many independent draws put any share within the margin: 1,844 by default. */
  lazy val draws: Int = math.ceil(z * z / (4 * margin * margin)).toInt

  def isAuto: Boolean = mode == "auto"

  def isPrivate: Boolean = mask.nonEmpty || !samples

  def selects(call: UserCall): Boolean = only.isEmpty ||
    Seq(call.operation, call.kind, call.file, call.file.split('/').last)
      .exists(name => only(name.toLowerCase(Locale.ROOT)))
}

private object Options {
  val Prefix: String = "spark.dtc.steps."

  /** The first layer that has a setting decides, but none can lift another's privacy. */
  def read(layers: Seq[String => Option[String]]): Options = {
    def all(name: String): Seq[String] = layers.flatMap(_(name)).map(_.trim).filter(_.nonEmpty)
    def names(texts: Seq[String]): Set[String] =
      texts.flatMap(_.split(',')).map(_.trim.toLowerCase(Locale.ROOT)).filter(_.nonEmpty).toSet
    def choices(name: String, valid: String*): Seq[String] =
      try all(name).map(Settings.oneOf(s"The step log's $name", _, valid)(identity)) :+ valid.head
      catch { case wrong: IllegalArgumentException => throw new Unusable(wrong.getMessage) }
    def parsed[T](name: String, form: String)(parse: String => Option[T]): Option[T] =
      all(name).headOption.map { text =>
        Try(parse(text)).toOption.flatten.getOrElse {
          throw new Unusable(s"""The step log's $name must be $form, not "$text".""")
        }
      }
    def number(name: String, least: Double, most: Double): Option[Double] =
      parsed(name, s"a number from $least to $most") { text =>
        Some(text.toDouble).filter(value => value >= least && value <= most)
      }
    def size(name: String): Option[Long] =
      parsed(name, "a size such as 64m")(text => Some(JavaUtils.byteStringAsBytes(text)))

    val mode = choices("mode", "auto", "exact", "sample").head
    Options(
      mode,
      choices("level", "info", "warning", "debug").head,
      number("threshold", 0, 1).getOrElse(0.7),
      number("confidence", 0.5, 0.9999).getOrElse(0.99),
      number("margin", 0.005, 0.2).getOrElse(0.03),
      parsed("seed", "a whole number")(text => Some(text.toLong)).getOrElse(1L),
      names(all("mask")),
      !choices("samples", "true", "false").contains("false"),
      names(all("only").take(1)),
      all("file").headOption,
      all("sampleFolder").headOption,
      size("exactMaxSize").getOrElse(16L << 20),
      size("scanMaxSize").getOrElse(256L << 20),
      number("timeLimit", 0.001, 1000000).orElse(Some(60.0).filter(_ => mode == "auto"))
    )
  }
}
