package org.apache.spark.sql.dtc.streams

import java.util.{Collections, UUID, Map => JMap, Set => JSet}
import java.util.concurrent.ConcurrentHashMap

import org.apache.spark.sql.{DataFrame, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.connector.catalog.{SupportsRead, Table, TableCapability, TableProvider}
import org.apache.spark.sql.connector.expressions.Transform
import org.apache.spark.sql.connector.read._
import org.apache.spark.sql.connector.read.streaming.{MicroBatchStream, Offset}
import org.apache.spark.sql.types.StructType
import org.apache.spark.sql.util.CaseInsensitiveStringMap

/** The inputs of one query. Each published batch is one micro-batch of all sources, even if it is
  * empty, and stays readable for a query that restarts.
  */
private[streams] final class Feed(val schemas: Seq[StructType], val partitions: Int) {
  private val id = UUID.randomUUID.toString
  private var batches = Vector.empty[Seq[Seq[InternalRow]]]
  private var offered = 0
  private var asked = Set.empty[AnyRef]

  Feed.all.put(id, this)

  def frame(spark: SparkSession, source: Int): DataFrame = spark.readStream
    .format(classOf[FeedProvider].getName)
    .option("feed", id)
    .option("source", source.toLong)
    .load()

  def publish(rowsBySource: Seq[Seq[InternalRow]]): Unit = synchronized(batches :+= rowsBySource)

  def size: Int = synchronized(batches.size)

  /** A trigger asks its sources in turn, and all must get the answer that the first got. The next
    * trigger shows by a source asking again.
    */
  def latest(reader: AnyRef): Int = synchronized {
    if (asked(reader)) asked = Set.empty
    if (asked.isEmpty) offered = batches.size
    asked += reader
    offered
  }

  def forgetReaders(): Unit = synchronized { asked = Set.empty }

  def rows(source: Int, from: Int, until: Int): Vector[InternalRow] =
    synchronized(batches.slice(from, until)).flatMap(_(source))

  def close(): Unit = Feed.all.remove(id, this)
}

private object Feed {
  private val all = new ConcurrentHashMap[String, Feed]

  def table(options: JMap[String, String]): FeedTable =
    new FeedTable(all.get(options.get("feed")), options.get("source").toInt)
}

final class FeedProvider extends TableProvider {
  override def inferSchema(options: CaseInsensitiveStringMap): StructType =
    Feed.table(options).schema()

  override def getTable(
      schema: StructType,
      partitioning: Array[Transform],
      options: JMap[String, String]
  ): Table = Feed.table(options)
}

private final class FeedTable(feed: Feed, source: Int) extends SupportsRead {
  override def name(): String = s"input${source + 1}"

  override def schema(): StructType = feed.schemas(source)

  override def capabilities(): JSet[TableCapability] =
    Collections.singleton(TableCapability.MICRO_BATCH_READ)

  override def newScanBuilder(options: CaseInsensitiveStringMap): ScanBuilder = () =>
    new Scan {
      override def readSchema(): StructType = feed.schemas(source)

      override def toMicroBatchStream(checkpoint: String): MicroBatchStream =
        new FeedStream(feed, source)
    }
}

private final case class FeedOffset(batches: Int) extends Offset {
  override def json(): String = batches.toString
}

private final class FeedStream(feed: Feed, source: Int) extends MicroBatchStream {
  override def initialOffset(): Offset = FeedOffset(0)

  // Any offset at all would have Spark run a batch before the first.
  override def latestOffset(): Offset = Some(feed.latest(this)).filter(_ > 0).map(FeedOffset).orNull

  override def deserializeOffset(json: String): Offset = FeedOffset(json.toInt)

  override def planInputPartitions(start: Offset, end: Offset): Array[InputPartition] = {
    val rows = feed.rows(source, start.json.toInt, end.json.toInt)
    val slices = feed.partitions.min(rows.size).max(1)
    Array.tabulate[InputPartition](slices) { at =>
      FeedSlice(rows.slice(at * rows.size / slices, (at + 1) * rows.size / slices).toArray)
    }
  }

  override def createReaderFactory(): PartitionReaderFactory = FeedReaders

  override def commit(end: Offset): Unit = ()

  override def stop(): Unit = ()
}

private final case class FeedSlice(rows: Array[InternalRow]) extends InputPartition

private object FeedReaders extends PartitionReaderFactory {
  override def createReader(slice: InputPartition): PartitionReader[InternalRow] =
    new PartitionReader[InternalRow] {
      private val rows = slice.asInstanceOf[FeedSlice].rows
      private var at = -1

      override def next(): Boolean = { at += 1; at < rows.length }

      override def get(): InternalRow = rows(at)

      override def close(): Unit = ()
    }
}
