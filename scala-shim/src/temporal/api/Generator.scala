package sparkdtc.temporal

import java.sql.Timestamp

import scala.concurrent.duration.{Duration, FiniteDuration}
import scala.language.implicitConversions

import org.apache.spark.sql.Row
import org.apache.spark.sql.dtc.streams.Stage
import org.apache.spark.sql.types.StructType
import org.scalacheck.Gen

import sparkdtc.internal.temporal.{Choices, RowValues, Sampling, Wrong}

/** Random values that shrink without leaving their generator. A ScalaCheck `Gen` converts to one. */
class Generator[+A] private[sparkdtc] (private[sparkdtc] val draw: Choices => A) {
  def map[B](f: A => B): Generator[B] = new Generator(choices => f(draw(choices)))

  def flatMap[B](f: A => Generator[B]): Generator[B] = new Generator({ choices =>
    val next = f(choices.group(draw(choices)))
    choices.group(next.draw(choices))
  })

  def filter(accepts: A => Boolean): Generator[A] =
    new Generator(choices => choices.retrying(Some(draw(choices)).filter(accepts)))

  /** The same seed gives the same value. */
  def sample(seed: Long): A = draw(Choices.random(seed))

  /** For ScalaCheck's `forAllNoShrink`. Its own shrinking would not obey this generator. */
  def toGen: Gen[A] = Gen.choose(Long.MinValue, Long.MaxValue).map(sample)
}

object Generator {

  /** Its values shrink as wholes. [[zip]] several to have fields shrink one by one. */
  implicit def fromGen[A](gen: Gen[A]): Generator[A] = new Generator(Sampling.draw(gen, _))

  def const[A](value: A): Generator[A] = new Generator(_ => value)

  /** Shrinks toward the first. */
  def oneOf[A](first: Generator[A], others: Generator[A]*): Generator[A] =
    weighted((first +: others).map(1.0 -> _))

  def zip[A, B](a: Generator[A], b: Generator[B]): Generator[(A, B)] =
    a.flatMap(first => b.map((first, _)))

  def zip[A, B, C](a: Generator[A], b: Generator[B], c: Generator[C]): Generator[(A, B, C)] =
    zip(zip(a, b), c).map { case ((first, second), third) => (first, second, third) }

  /** Rows of `schema`, with edge values, and nulls where it allows them. `columns` replaces the
    * values of top-level columns.
    */
  def rows(schema: StructType, columns: Map[String, Generator[Any]] = Map.empty): Generator[Row] =
    RowValues.rows(schema, columns)

  /** Times in any order within the `step` that belongs to their batch, counted from the start of 2024
    * in UTC. With `late`, a share of them is up to that much before the step's start.
    */
  def eventTimes(
      step: FiniteDuration,
      late: FiniteDuration = Duration.Zero,
      lateShare: Double = 0.25
  ): Generator[Timestamp] = {
    Wrong.unless(step.toMillis > 0, s"step is $step. Give a millisecond or more.")
    Wrong.unless(late.toMillis >= 0, s"late is $late. Give zero or more.")
    Wrong.unless(lateShare >= 0 && lateShare <= 1, s"lateShare is $lateShare. Give 0 to 1.")
    // Whole seconds often fall on the edge of a window or of the watermark.
    val isCoarse = step.toMillis > 1000 && step.toMillis % 1000 == 0 && late.toMillis % 1000 == 0
    val unit = if (isCoarse) 1000L else 1L
    val onTime = new Generator(_.upTo(step.toMillis / unit - 1))
    val behind = new Generator(choices => -1 - choices.upTo(late.toMillis / unit - 1))
    val share = if (late.toMillis == 0) 0.0 else lateShare
    val offsets = weighted(Seq(1 - share -> onTime, share -> behind))
    new Generator({ choices =>
      new Timestamp(Stage.StartMs + choices.instant * step.toMillis + offsets.draw(choices) * unit)
    })
  }

  private[sparkdtc] def weighted[A](all: Seq[(Double, Generator[A])]): Generator[A] = {
    val possible = all.filter(_._1 > 0).toVector
    new Generator({ choices =>
      val chosen = possible(choices.weighted(possible.map(_._1)))._2
      choices.group(chosen.draw(choices))
    })
  }
}
