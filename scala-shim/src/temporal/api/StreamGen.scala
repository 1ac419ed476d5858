package sparkdtc.temporal

import sparkdtc.internal.temporal.{Choices, Wrong}

/** Random streams: finite sequences of batches. */
final class StreamGen[+A] private (make: Choices => Seq[Seq[A]])
    extends Generator[Seq[Seq[A]]](make) {

  /** This stream, then that one. */
  def ++[B >: A](that: StreamGen[B]): StreamGen[B] = new StreamGen({ choices =>
    val first = part(choices, 0)
    first ++ that.part(choices, first.size)
  })

  /** The union, batch by batch, as long as the longer of the two. */
  def +[B >: A](that: StreamGen[B]): StreamGen[B] =
    new StreamGen(choices =>
      StreamGen.overlaid(Seq(0 -> part(choices, 0), 0 -> that.part(choices, 0)))
    )

  def mapRecords[B](f: A => B): StreamGen[B] = StreamGen.from(map(_.map(_.map(f))))

  private def part(choices: Choices, delay: Int): Seq[Seq[A]] =
    choices.group(choices.later(delay)(draw(choices)))
}

/** Each operator makes streams that satisfy the formula of its name. Operands that are longer than
  * one batch overlap.
  */
object StreamGen {
  def now[A](batch: BatchGen[A]): StreamGen[A] = from(batch.map(Vector(_)))

  /** An empty batch, then `stream`. */
  def next[A](stream: StreamGen[A]): StreamGen[A] = now(BatchGen.empty) ++ stream

  def always[A](stream: StreamGen[A], timeout: Int): StreamGen[A] = {
    requireTimeout(timeout)
    new StreamGen(choices => overlaid(each(choices, stream, timeout, timeout)))
  }

  /** Fewer than `timeout` empty batches, then `stream`. */
  def eventually[A](stream: StreamGen[A], timeout: Int): StreamGen[A] =
    until(now(BatchGen.empty), stream, timeout)

  def until[A](meanwhile: StreamGen[A], goal: StreamGen[A], timeout: Int): StreamGen[A] = {
    requireTimeout(timeout)
    new StreamGen({ choices =>
      val before = each(choices, meanwhile, 0, timeout - 1)
      overlaid(before :+ (before.size -> goal.part(choices, before.size)))
    })
  }

  /** `kept` up to an instant that has both, or else for the whole timeout. */
  def release[A](releaser: StreamGen[A], kept: StreamGen[A], timeout: Int): StreamGen[A] =
    oneOf(until(kept, releaser + kept, timeout), always(kept, timeout))

  /** `times` streams, one after the other. */
  def repeat[A](stream: StreamGen[A], times: Int): StreamGen[A] = {
    Wrong.unless(times >= 0, s"A stream cannot be repeated $times times.")
    new StreamGen({ choices =>
      var all = Vector.empty[Seq[A]]
      choices.list(times, times, isTime = true)(_ => all ++= stream.part(choices, all.size))
      all
    })
  }

  /** Shrinks toward the first. */
  def oneOf[A](first: StreamGen[A], others: StreamGen[A]*): StreamGen[A] =
    from(Generator.oneOf[Seq[Seq[A]]](first, others: _*))

  def from[A](streams: Generator[Seq[Seq[A]]]): StreamGen[A] = new StreamGen(streams.draw)

  private def requireTimeout(timeout: Int): Unit =
    Wrong.unless(timeout >= 1, s"A generator's timeout is $timeout. Give 1 or more batches.")

  private def each[A](choices: Choices, stream: StreamGen[A], fewest: Int, most: Int) =
    choices.list(fewest, most, isTime = true)(at => at -> choices.later(at)(stream.draw(choices)))

  /** The union of streams, each with the instant at which it starts. */
  private def overlaid[A](streams: Seq[(Int, Seq[Seq[A]])]): Seq[Seq[A]] = {
    val length = streams.map { case (start, stream) => start + stream.size }.max
    val all = Array.fill(length)(Vector.empty[A])
    for ((start, stream) <- streams; (batch, at) <- stream.zipWithIndex) all(start + at) ++= batch
    all.toVector
  }
}
