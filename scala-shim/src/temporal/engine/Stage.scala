package org.apache.spark.sql.dtc.streams

import scala.util.Try

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{DataFrame, Dataset, SparkSession}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.types.StructType

/** A session, set up for many tiny batches until it is closed. `conf` beats our own settings. */
final class Stage(
    val spark: SparkSession,
    val partitions: Int,
    val intervalMs: Long,
    conf: Map[String, String]
) {
  private val restore = Stage.set(spark, Stage.settings(partitions) ++ conf)
  private var opened = Option.empty[Scratch]

  /** A query takes its copy of the session's settings as it starts. */
  private[streams] def starting[A](session: SparkSession, more: Map[String, String])(
      body: => A
  ): A = {
    val undo = Stage.set(session, more -- conf.keys)
    try body
    finally undo()
  }

  private[streams] def scratch: Scratch = opened.getOrElse {
    opened = Some(new Scratch(spark.sparkContext, spark.conf.getOption(Scratch.Setting)))
    opened.get
  }

  def frame(rows: RDD[InternalRow], schema: StructType): DataFrame =
    // Of the type that has this method, in Spark 3 and 4 alike.
    spark.emptyDataFrame.queryExecution.sparkSession.internalCreateDataFrame(rows, schema)

  /** `result`, with the time that the first batch of a query would have. */
  def inFirstBatch(result: Dataset[_]): DataFrame =
    LogicalTime.at(Stage.StartMs + intervalMs, result)

  def close(): Unit =
    try opened.foreach(_.close())
    finally restore()
}

object Stage {

  /** 2024-01-01T00:00:00Z. Batch `n` runs `n` intervals later. */
  val StartMs: Long = 1704067200000L

  /** Spark 4.1 moved it. Without it, each log and state store first tries the other and warns. */
  private val FileManager = Seq("checkpointing.", "")
    .map(in =>
      s"org.apache.spark.sql.execution.streaming.${in}FileSystemBasedCheckpointFileManager"
    )
    .find(name => Try(Class.forName(name)).isSuccess)

  /** Gives what undoes it. */
  private def set(spark: SparkSession, settings: Map[String, String]): () => Unit = {
    val before = spark.conf.getAll
    val undo = () => {
      val now = spark.conf.getAll
      for (key <- settings.keys if now.get(key) != before.get(key))
        before.get(key).fold(spark.conf.unset(key))(spark.conf.set(key, _))
    }
    try settings.foreach { case (key, value) => spark.conf.set(key, value) }
    catch { case refused: Exception => undo(); throw refused }
    undo
  }

  private def settings(partitions: Int): Map[String, String] = Map(
    // Each partition of each stateful operator is a task and a file in every batch.
    "spark.sql.shuffle.partitions" -> partitions.toString,
    "spark.sql.streaming.pollingDelay" -> "2ms",
    "spark.sql.streaming.checkpoint.fileChecksum.enabled" -> "false",
    s"fs.${BareLocalFileSystem.Scheme}.impl" -> classOf[BareLocalFileSystem].getName
  ) ++ FileManager.map("spark.sql.streaming.checkpointFileManagerClass" -> _)
}
