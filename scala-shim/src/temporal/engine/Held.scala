package org.apache.spark.sql.dtc.streams

import scala.reflect.ClassTag

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.Dataset
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.execution.SQLExecution
import org.apache.spark.storage.StorageLevel

/** A batch that has been computed. The driver has its count and its first records. */
final class Held[A](spread: () => RDD[A], val count: Long, val first: Vector[A]) {
  lazy val rdd: RDD[A] = spread()

  def isAtHand: Boolean = first.size == count

  lazy val all: Vector[A] = if (isAtHand) first else rdd.toLocalIterator.toVector
}

object Held {
  private val MostAtHand = 1000

  def local[A: ClassTag](sc: SparkContext, records: Seq[A], partitions: Int): Held[A] =
    new Held(() => sc.parallelize(records, partitions), records.size.toLong, records.toVector)

  def union[A: ClassTag](sc: SparkContext, parts: Seq[Held[A]]): Held[A] =
    if (parts.size == 1) parts.head
    else {
      val spread = () => if (parts.isEmpty) sc.emptyRDD[A] else sc.union(parts.map(_.rdd))
      new Held(spread, parts.map(_.count).sum, parts.flatMap(_.first).toVector)
    }

  /** Keeps batches on the executors for the length of a stream, since a formula may look back. */
  final class Shelf {
    private var kept = List.empty[RDD[_]]

    /** Computes every record, so that an error shows even if no predicate reads the batch. */
    def keep[A: ClassTag](records: RDD[A]): Held[A] = {
      // A step of our own, because an RDD of the subject's may have a storage level already.
      val rdd = records.mapPartitions(all => all).persist(StorageLevel.MEMORY_AND_DISK_SER)
      synchronized(kept ::= rdd)
      val parts = rdd.context.runJob(rdd, new Survey[A])
      new Held(() => rdd, parts.map(_._1).sum, parts.iterator.flatMap(_._2).toVector)
    }

    /** Tasks get the session's settings, as they do in a query. */
    def keepRows(frame: Dataset[_]): Held[InternalRow] = {
      val query = frame.queryExecution
      SQLExecution.withSQLConfPropagated(query.sparkSession)(keep(query.toRdd.map(_.copy())))
    }

    def clear(): Unit = synchronized {
      kept.filterNot(_.context.isStopped).foreach(_.unpersist(blocking = false))
      kept = Nil
    }
  }

  private final class Survey[A] extends (Iterator[A] => (Long, Vector[A])) with Serializable {
    override def apply(records: Iterator[A]): (Long, Vector[A]) = {
      val first = Vector.newBuilder[A]
      var count = 0L
      for (record <- records) {
        if (count < MostAtHand) first += record
        count += 1
      }
      (count, first.result())
    }
  }
}
