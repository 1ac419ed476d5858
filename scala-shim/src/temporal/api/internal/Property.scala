package sparkdtc.internal.temporal

import java.util.SplittableRandom

import scala.util.{Random, Try}

import sparkdtc.internal.equality.Failures
import sparkdtc.internal.runner.Channel
import sparkdtc.temporal._

/** Checks a formula on generated streams, and reports the first that fails. */
private[sparkdtc] final class Property[I, O](
    streams: StreamGen[I],
    formula: Formula[Batch[I, O]],
    options: PropertyOptions,
    setting: String => Option[String],
    newSubject: () => Subject[I, O]
) {
  import Property._
  import Table.counted

  private val coverage = new Coverage

  def check(): Checked = {
    val site = Site.ofCaller()
    // Each run's seed follows from the last, so the seed of any run replays it as the first.
    val seeds = Iterator.iterate(firstSeed)(new SplittableRandom(_).nextLong(MostSeeds))
    var (batches, inconclusive, hasOutput, hasRestarted) = (0L, 0, false, false)
    for ((seed, run) <- seeds.zip(Iterator.range(1, options.runs + 1))) {
      val choices = Choices.random(seed)
      val stream = streams.draw(choices)
      val trial = new Trial(formula, coverage)
      for (fault <- trial.run(newSubject(), stream))
        refute(Counterexample(choices.recorded, stream, fault), seed, run)
      if (trial.monitor.verdict.isEmpty) {
        if (!options.acceptInconclusive) giveUp(trial, stream, seed, run)
        inconclusive += 1
      }
      batches += stream.size
      hasOutput ||= trial.lines.exists(_.output.exists(_.count > 0))
      hasRestarted ||= trial.lines.exists(_.followsRestart)
    }
    Wrong.unless(
      coverage.hasLooked,
      s"The formula $formula never looked at a batch, so nothing was checked."
    )
    Wrong.unless(
      hasRestarted || options.restartEvery.isEmpty,
      "No stream was longer than restartEvery, so no recovery was checked. Lower it."
    )
    val runs = counted(options.runs.toLong, "run")
    val warnings =
      coverage.unmet.map(what => s"$what in $runs, so what follows from it is untested.") ++
        Seq(s"The property at $site was inconclusive in $inconclusive of $runs.")
          .filter(_ => inconclusive > 0) ++
        Seq(s"The subject at $site gave no output in $runs.").filterNot(_ => hasOutput)
    warnings.foreach(warn)
    Checked(options.runs, batches, inconclusive, warnings)
  }

  private def firstSeed: Long = options.seed.getOrElse {
    setting(SeedSetting).fold(new SplittableRandom(Random.nextLong()).nextLong(MostSeeds)) { text =>
      Wrong.unless(Try(text.toLong).isSuccess, s"$SeedSetting is $text. Give a whole number.")
      text.toLong
    }
  }

  private def refute(first: Counterexample[I], seed: Long, run: Int): Nothing = {
    // A subject that can no longer start must not hide the failure that is in hand.
    val rerun = (stream: Seq[Seq[I]]) =>
      Try(new Trial(formula, new Coverage).run(newSubject(), stream)).toOption.flatten
    val shrinker = new Shrinker(streams, rerun, options.shrinkTries, first)
    shrinker.shrink()
    val fault = shrinker.best.fault
    val tries = counted(shrinker.tries.toLong, "try", "tries")
    val shrunk = if (shrinker.isCutShort) s"shrinking stopped after $tries" else s"shrunk in $tries"
    val message = report(
      seed,
      s"The property fails at batch ${fault.batch} (run $run of ${options.runs}, $shrunk).",
      Table.print(fault.lines, s"✗ ${fault.broken}"),
      fault.explanation
    )
    val verdict = if (fault.thrown.isDefined) "error" else "false"
    val failure = new PropertyFailure(message, verdict, seed, shrinker.best.cause)
    // As a cause, reporters would show it in place of the table.
    fault.thrown.foreach(failure.addSuppressed)
    Failures.fail(failure)
  }

  private def giveUp(trial: Trial[I, O], stream: Seq[Seq[I]], seed: Long, run: Int): Nothing = {
    val needed = (if (formula.binds) "at least " else "") + trial.monitor.needed
    val message = report(
      seed,
      s"The property is inconclusive (run $run of ${options.runs}): the stream has " +
        s"${counted(stream.size.toLong, "batch", "batches")}, and the formula needs $needed.",
      s"Generate longer streams, shorten the timeouts of $formula, or set acceptInconclusive."
    )
    Failures.fail(new PropertyFailure(message, "inconclusive", seed, stream))
  }
}

private object Property {
  private val SeedSetting = "spark.dtc.temporal.seed"

  /** So that a seed is short, and an `Int` literal. */
  private val MostSeeds = Int.MaxValue.toLong

  private def report(seed: Long, paragraphs: String*): String =
    (paragraphs :+ s"Replay it with seed = Some($seed), or --conf $SeedSetting=$seed.").mkString(
      "\n\n"
    )

  private def warn(message: String): Unit =
    if (sys.env.contains("HARNESS_EVENTS")) Channel.warn(message)
    else Console.err.println(s"warning: $message")
}
