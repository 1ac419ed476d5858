package sparkdtc.temporal

import scala.language.implicitConversions

import sparkdtc.internal.temporal.{Choices, Wrong}

/** Random batches of records. Where a stream is wanted, it is a stream of one batch. */
final class BatchGen[+A] private (make: Choices => Seq[A]) extends Generator[Seq[A]](make) {

  /** The records of both. */
  def +[B >: A](that: BatchGen[B]): BatchGen[B] =
    BatchGen.from(Generator.zip(this, that).map { case (ours, theirs) => ours ++ theirs })
}

object BatchGen {
  val empty: BatchGen[Nothing] = of()

  def of[A](records: A*): BatchGen[A] = new BatchGen(_ => records.toVector)

  def ofN[A](size: Int, records: Generator[A]): BatchGen[A] = between(size, size, records)

  def between[A](fewest: Int, most: Int, records: Generator[A]): BatchGen[A] = {
    Wrong.unless(fewest >= 0 && fewest <= most, s"No batch has from $fewest to $most records.")
    new BatchGen(choices => choices.list(fewest, most, isTime = false)(_ => records.draw(choices)))
  }

  /** Shrinks toward the first. */
  def oneOf[A](first: BatchGen[A], others: BatchGen[A]*): BatchGen[A] =
    from(Generator.oneOf[Seq[A]](first, others: _*))

  def from[A](batches: Generator[Seq[A]]): BatchGen[A] = new BatchGen(batches.draw)

  implicit def toStream[A](batches: BatchGen[A]): StreamGen[A] = StreamGen.now(batches)
}
