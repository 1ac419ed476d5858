package org.apache.spark.sql.dtc.flaky

import scala.reflect.ClassTag
import scala.util.Random

import org.apache.hadoop.io.Writable
import org.apache.spark.{NarrowDependency, Partition, ShuffleDependency, TaskContext}
import org.apache.spark.rdd.RDD

import sparkdtc.internal.runner.Variation

/** The partitions of `source` in another order, and perhaps the rows of each. */
private final class ReorderedRDD[T: ClassTag](source: RDD[T], order: Int, movesRows: Boolean)
    extends RDD[T](source.context, Seq(new ReorderedRDD.Moves(source, order))) {
  import ReorderedRDD._

  override protected def getPartitions: Array[Partition] =
    arranged(source.partitions.toVector, order).zipWithIndex
      .map { case (from, index) =>
        new Moved(index, from)
      }
      .toArray[Partition]

  override def compute(split: Partition, context: TaskContext): Iterator[T] = {
    val rows = firstParent[T].iterator(split.asInstanceOf[Moved].from, context).buffered
    if (!movesRows || !rows.hasNext || isReused(rows.head)) rows
    else rows.grouped(RowsAtOnce).flatMap(some => arranged(some.toVector, order))
  }
}

private object ReorderedRDD {
  private val RowsAtOnce = 100000

  private final class Moved(val index: Int, val from: Partition) extends Partition

  private final class Moves[T](source: RDD[T], order: Int) extends NarrowDependency[T](source) {
    @transient private lazy val origins = arranged(rdd.partitions.indices.toVector, order)

    override def getParents(partition: Int): Seq[Int] = Seq(origins(partition))
  }

  /** `rdd` in this run's order. After a sort the order is the project's own, so a lineage is
    * reordered just once, before its first shuffle. Other executors than this JVM lack this class.
    */
  def ofSource[T: ClassTag](rdd: RDD[T], movesRows: Boolean = true): RDD[T] =
    Variation.current.rowOrder
      .filter(_ => rdd.context.isLocal && !rdd.isBarrier() && isAsRead(rdd))
      .fold(rdd)(new ReorderedRDD(rdd, _, movesRows))

  /** Whether its rows are still in the order of its sources. */
  def isAsRead(rdd: RDD[_]): Boolean = Lineage.of(rdd).forall { one =>
    !one.isInstanceOf[ReorderedRDD[_]] && !one.isCheckpointed &&
    !one.dependencies.exists(_.isInstanceOf[ShuffleDependency[_, _, _]])
  }

  private def arranged[A](items: Vector[A], order: Int): Vector[A] =
    if (order == 0) items.reverse
    // The first numbers of neighbouring seeds are nearly the same.
    else new Random(scala.util.hashing.byteswap64(order.toLong)).shuffle(items)

  /** Hadoop's readers fill one object again and again, so its rows cannot be held. */
  private def isReused(row: Any): Boolean = row match {
    case (key, value) => isReused(key) || isReused(value)
    case _            => row.isInstanceOf[Writable]
  }
}
