package sparkdtc.temporal

import scala.reflect.ClassTag

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.Dataset
import org.apache.spark.sql.dtc.streams.Held

import sparkdtc.{diffRows, EqualityOptions}
import sparkdtc.internal.temporal.Table

/** One instant of a stream: the letter that a property's formula reads. `number` counts from 1. */
final class Batch[I, O] private[sparkdtc] (
    val input: Records[I],
    val output: Records[O],
    val earlier: Seq[Batch[I, O]]
) {
  def number: Int = earlier.size + 1

  /** The input of the earlier batches and of this one. */
  def inputSoFar: Seq[I] = (earlier :+ this).flatMap(_.input.values)

  def outputSoFar: Seq[O] = (earlier :+ this).flatMap(_.output.values)
}

/** One side of a batch. The matchers run on the executors, so their functions must be serializable.
  * It can be used until its stream ends.
  */
final class Records[A] private[sparkdtc] (
    private[sparkdtc] val held: Held[A],
    dataset: Option[() => Dataset[_]] = None
) {
  def rdd: RDD[A] = held.rdd

  /** The records, on the driver. For a small batch this runs no job. */
  def values: Seq[A] = held.all

  def count: Long = held.count

  def isEmpty: Boolean = count == 0

  def hasCount(expected: Long): Finding =
    Finding(count == expected, s"the batch has ${Table.counted(count, "record")}")

  /** It holds for an empty batch. */
  def everyRecord(matches: A => Boolean): Finding = find(!matches(_)) match {
    case Some(record) => Finding(holds = false, s"${Table.show(record)} does not match")
    case None         => Finding(holds = true, "every record matches")
  }

  def someRecord(matches: A => Boolean): Finding = find(matches) match {
    case Some(record) => Finding(holds = true, s"${Table.show(record)} matches")
    case None         => Finding(holds = false, "no record matches")
  }

  /** As `assertEqual` compares: with other `Records`, a Dataset, an RDD or a `Seq`. */
  def sameRows(expected: AnyRef, options: EqualityOptions = EqualityOptions()): Finding = {
    val theirs = expected match {
      case records: Records[_] => records.values
      case other               => other
    }
    val diff = diffRows(dataset.fold[AnyRef](rdd)(_()), theirs, options)
    Finding(diff.isEqual, if (diff.isEqual) "the rows are the same" else diff.toString)
  }

  /** One job over all partitions, where `take` would start one for each few. */
  private def find(matches: A => Boolean): Option[A] =
    if (isEmpty) None
    else
      rdd.mapPartitions(all => Iterator(all.find(matches))).collect().flatMap(_.toList).headOption

  private implicit def tag: ClassTag[A] = rdd.toJavaRDD().classTag
}

object Records {

  /** The two inputs of [[checkJoin]]. */
  implicit final class Sides[L, R](private val both: Records[Either[L, R]]) extends AnyVal {
    def left(implicit tag: ClassTag[L]): Records[L] = side(both.values.flatMap(_.left.toSeq))

    def right(implicit tag: ClassTag[R]): Records[R] = side(both.values.flatMap(_.toSeq))

    private def side[A: ClassTag](records: Seq[A]): Records[A] =
      new Records(Held.local(both.rdd.context, records, both.rdd.getNumPartitions))
  }
}
