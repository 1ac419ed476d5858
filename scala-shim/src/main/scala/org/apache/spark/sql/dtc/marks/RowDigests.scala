package org.apache.spark.sql.dtc.marks

import org.apache.spark.rdd.RDD

import sparkdtc.internal.key.{HashAlgorithm, Hasher}

private object RowDigests {

  /** The sum of the rows' digests, so order does not count and repeats do.
    *
    * @param feeder
    *   called once per task, for a function that feeds a row to a hasher
    */
  def sum[T](rows: RDD[T])(feeder: () => (Hasher, T) => Hasher): String =
    rows
      .mapPartitions { part =>
        val feed = feeder()
        Iterator(part.map(row => BigInt(feed(HashAlgorithm.Sha256.hasher(), row).hex(), 16)).sum)
      }
      .fold(BigInt(0))(_ + _)
      .toString(16)
}
