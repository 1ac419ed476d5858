package org.apache.spark.sql.dtc.generate.flow

import java.util.{LinkedHashMap, Objects}

import org.apache.spark.Partitioner
import org.apache.spark.rdd.{RDD, ShuffledRDD}
import org.apache.spark.util.{CollectionAccumulator, Utils}

/** A row on its way to the others with its key. */
private[flow] final case class Keyed(key: Any, isLeft: Boolean, value: Any)

/** The little that operators need of a dataset, so that they are written once: for cases, which
  * one task holds, and for real data.
  */
private[flow] sealed trait Rows {

  /** `work` gets the rows in parts, and ends paths in the ledger. */
  def through(work: (Iterator[Row], Ledger) => Iterator[Row]): Rows

  /** The rows hold `Keyed`s. `work` gets each key's, the right ones first, and reads all. */
  def byKey(work: (Any, Iterator[Row], Ledger) => Iterator[Row]): Rows

  /** Replaces the values, many at a time. */
  def batched(work: Seq[Any] => Seq[Any]): Rows

  /** In one part, even if there are none. */
  def gathered: Rows

  /** Real data stays as it is. */
  def sorted(order: Ordering[Row]): Rows

  def ++(other: Rows): Rows
}

private[flow] object Rows {
  private val BatchSize = 10000

  private def keyed(row: Row): Keyed = row.value.asInstanceOf[Keyed]

  private def inBatches(rows: Iterator[Row], work: Seq[Any] => Seq[Any]): Iterator[Row] =
    rows.grouped(BatchSize).flatMap { batch =>
      batch.zip(work(batch.map(_.value))).map { case (row, value) => row.holding(value) }
    }

  /** The rows of each case, with a ledger for each. */
  final class Held(val cases: Vector[Vector[Row]], ledgers: Vector[Ledger]) extends Rows {
    def through(work: (Iterator[Row], Ledger) => Iterator[Row]): Rows =
      each((rows, index) => work(rows.iterator, ledgers(index)).toVector)

    def byKey(work: (Any, Iterator[Row], Ledger) => Iterator[Row]): Rows = each { (all, index) =>
      // Java's map, because Spark does not take the key 1 for the key 1.0, as Scala's would.
      val groups = new LinkedHashMap[Any, Vector[Row]]
      for (row <- all)
        groups.put(keyed(row).key, groups.getOrDefault(keyed(row).key, Vector.empty) :+ row)
      val out = Vector.newBuilder[Row]
      groups.forEach { (key, rows) =>
        out ++= work(key, rows.sortBy(keyed(_).isLeft).iterator, ledgers(index))
      }
      out.result()
    }

    def batched(work: Seq[Any] => Seq[Any]): Rows = {
      val done = inBatches(cases.iterator.flatMap(_.iterator), work)
      each((rows, _) => rows.map(_ => done.next()))
    }

    def gathered: Rows = this

    def sorted(order: Ordering[Row]): Rows = each((rows, _) => rows.sorted(order))

    def ++(other: Rows): Rows = each((rows, index) => rows ++ other.asInstanceOf[Held].cases(index))

    private def each(work: (Vector[Row], Int) => Vector[Row]): Rows =
      new Held(cases.zipWithIndex.map(work.tupled), ledgers)
  }

  /** Ledgers by RDD and partition, so that a task which runs twice counts once. */
  type Ledgers = CollectionAccumulator[((Int, Int), Ledger)]

  final class Spread(val rdd: RDD[Row], ledgers: Ledgers) extends Rows {
    def through(work: (Iterator[Row], Ledger) => Iterator[Row]): Rows = {
      val (id, sink) = (rdd.context.newRddId(), ledgers)
      val out = rdd.mapPartitionsWithIndexInternal { (part, rows) =>
        val ledger = new Ledger
        work(rows, ledger) ++ {
          sink.add((id, part) -> ledger)
          Iterator.empty
        }
      }
      new Spread(out, ledgers)
    }

    /** Sorted by hash, a group is read as a stream, where `groupByKey` would have to hold it. */
    def byKey(work: (Any, Iterator[Row], Ledger) => Iterator[Row]): Rows = {
      val ranked = rdd.mapPartitionsWithIndexInternal { (part, rows) =>
        var number = part.toLong << 40
        rows.map { row =>
          number += 1
          Rank(Objects.hashCode(keyed(row).key), keyed(row).isLeft, number) -> row
        }
      }
      val parts = rdd.getNumPartitions.max(rdd.context.defaultParallelism)
      val shuffled =
        new ShuffledRDD[Rank, Row, Row](ranked, new ByHash(parts)).setKeyOrdering(Ranks)
      new Spread(shuffled.values, ledgers).through { (rows, ledger) =>
        new Groups(rows).flatMap { case (key, group) => work(key, group, ledger) }
      }
    }

    def batched(work: Seq[Any] => Seq[Any]): Rows = through((rows, _) => inBatches(rows, work))

    def gathered: Rows = new Spread(rdd.repartition(1), ledgers)

    def sorted(order: Ordering[Row]): Rows = this

    def ++(other: Rows): Rows = new Spread(rdd.union(other.asInstanceOf[Spread].rdd), ledgers)
  }

  /** With `number`, a group has the order of the files on every run. */
  private final case class Rank(hash: Int, isLeft: Boolean, number: Long)

  private object Ranks extends Ordering[Rank] {
    def compare(a: Rank, b: Rank): Int =
      if (a.hash != b.hash) a.hash.compare(b.hash)
      else if (a.isLeft != b.isLeft) a.isLeft.compare(b.isLeft)
      else a.number.compare(b.number)
  }

  private final class ByHash(val numPartitions: Int) extends Partitioner {
    def getPartition(key: Any): Int =
      Utils.nonNegativeMod(key.asInstanceOf[Rank].hash, numPartitions)
  }

  /** Cuts rows, sorted by hash, into groups. Other keys with a group's hash wait in memory. */
  private final class Groups(sorted: Iterator[Row]) extends Iterator[(Any, Iterator[Row])] {
    private val rows = sorted.buffered
    private var waiting = Vector.empty[Row]

    def hasNext: Boolean = waiting.nonEmpty || rows.hasNext

    def next(): (Any, Iterator[Row]) = {
      val key = keyed(waiting.headOption.getOrElse(rows.head)).key
      def belongs(row: Row): Boolean = Objects.equals(keyed(row).key, key)
      val (held, others) = waiting.partition(belongs)
      waiting = others
      val hash = Objects.hashCode(key)
      val run = new Iterator[Row] {
        def hasNext: Boolean = rows.hasNext && Objects.hashCode(keyed(rows.head).key) == hash
        def next(): Row = rows.next()
      }
      key -> (held.iterator ++ run.filter(row => belongs(row) || { waiting :+= row; false }))
    }
  }
}
