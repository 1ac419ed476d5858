package org.apache.spark.sql.dtc.flaky

import scala.collection.mutable

import org.apache.spark.rdd.{ParallelCollectionPartition, RDD}

private object Lineage {

  /** `rdd` and all that it is made from, each once. A loop's lineage is too deep for the stack. */
  def of(rdd: RDD[_]): Iterator[RDD[_]] = new Iterator[RDD[_]] {
    private val seen = mutable.Set.empty[Int]
    private val open = mutable.Queue[RDD[_]](rdd)

    def hasNext: Boolean = open.nonEmpty

    def next(): RDD[_] = {
      val one = open.dequeue()
      for (dependency <- one.dependencies if seen.add(dependency.rdd.id)) open += dependency.rdd
      one
    }
  }

  /** Without those of one row, such as that of `SELECT 1`, which no count could split. */
  def sourcesOf(rdd: RDD[_]): Iterator[RDD[_]] =
    of(rdd).filter(one => one.dependencies.isEmpty && !isOneRow(one))

  /** Python's rows come in batches of bytes. */
  private def isOneRow(source: RDD[_]): Boolean = source.partitions.toSeq match {
    case Seq(only: ParallelCollectionPartition[_]) =>
      only.values.lengthCompare(1) == 0 && !only.values.exists(_.isInstanceOf[Array[Byte]])
    case _ => false
  }
}
