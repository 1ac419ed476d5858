package org.apache.spark.sql.dtc.streams

import java.util.concurrent.ConcurrentLinkedQueue

import org.apache.spark.sql.{DataFrame, Dataset}
import org.apache.spark.sql.catalyst.InternalRow
import org.apache.spark.sql.catalyst.plans.logical.{EventTimeWatermark, LogicalPlan}
import org.apache.spark.sql.streaming.StreamingQuery
import org.apache.spark.sql.types.StructType
import org.apache.spark.util.ManualClock

/** Takes a Structured Streaming query through one stream, from an empty checkpoint. */
final class QueryRun(stage: Stage, schemas: Seq[StructType], mode: String) {
  import QueryRun._

  private val folder = stage.scratch.newFolder()
  private val feed = new Feed(schemas, stage.partitions)
  private val shelf = new Held.Shelf
  private val clock = new ManualClock(Stage.StartMs)
  private val emitted = new ConcurrentLinkedQueue[Held[InternalRow]]
  private var query = Option.empty[StreamingQuery]

  def source(index: Int): DataFrame = feed.frame(stage.spark, index)

  /** Starts `result`, or resumes it from the checkpoint after a [[stop]]. */
  def start(result: Dataset[_]): Unit = {
    val plan = result.queryExecution.analyzed
    requireOwnSources(plan)
    val write: (DataFrame, Long) => Unit = (batch, _) => {
      if (emitted.size >= MostMicroBatches) throw restless
      emitted.add(shelf.keepRows(batch))
    }
    val writer = LogicalTime
      .inQuery(result)
      .writeStream
      .outputMode(mode)
      .option("checkpointLocation", stage.scratch.fastWayTo(folder).toString)
      .foreachBatch(write)
    feed.forgetReaders()
    query = Some(stage.starting(result.sparkSession, settingsFor(plan))(writer.start()))
    query.foreach(useClock(_, clock))
  }

  /** The output of one instant: of its micro-batch, and of those that its watermark sets off. */
  def step(rowsBySource: Seq[Seq[InternalRow]]): Held[InternalRow] = {
    val running = query.get
    clock.advance(stage.intervalMs)
    feed.publish(rowsBySource)
    running.processAllAvailable()
    running.exception.foreach(throw _)
    val outputs = Iterator.continually(emitted.poll()).takeWhile(_ != null).toVector
    // processAllAvailable also returns for a query that something has stopped.
    if (!running.isActive || outputs.isEmpty)
      throw new IllegalStateException(s"The query stopped before it finished batch ${feed.size}.")
    if (mode == "complete") outputs.last else Held.union(stage.spark.sparkContext, outputs)
  }

  def stop(): Unit = {
    query.foreach(_.stop())
    query = None
  }

  def close(): Unit =
    try stop()
    finally {
      feed.close()
      shelf.clear()
      stage.scratch.remove(folder)
    }
}

private object QueryRun {
  private val NoDataBatches = "spark.sql.streaming.noDataMicroBatches.enabled"
  private val MostMicroBatches = 100

  private def restless = new IllegalStateException(
    s"The query ran $MostMicroBatches micro-batches for one batch of input. Set $NoDataBatches " +
      "to false in the property's conf."
  )

  private def requireOwnSources(plan: LogicalPlan): Unit = {
    val sources = plan.collectLeaves().filter(_.isStreaming)
    if (sources.isEmpty || !sources.forall(_.productIterator.exists(_.isInstanceOf[FeedTable])))
      throw new IllegalArgumentException(
        "The subject must build its result from the streams that it is given, and read no other."
      )
  }

  private def settingsFor(plan: LogicalPlan): Map[String, String] = {
    // With a timer on processing time, Spark would run batches without data for ever.
    val forTimers = Map(NoDataBatches -> "false").filter(_ => hasTimers(plan))
    // A watermark is a literal in the plan, so each batch would compile its own code.
    val interpreted =
      Map(
        "spark.sql.codegen.wholeStage" -> "false",
        "spark.sql.codegen.factoryMode" -> "NO_CODEGEN"
      )
    forTimers ++ interpreted.filter(_ => plan.exists(_.isInstanceOf[EventTimeWatermark]))
  }

  private def hasTimers(plan: LogicalPlan): Boolean = plan.exists(_.productIterator.exists { part =>
    part != null && part.getClass.getName.matches(".*\\.ProcessingTime(Timeout)?\\$")
  })

  /** Gives timers and `current_timestamp` logical time. Only a private method takes a clock, and its
    * signature changes with most releases. No batch has been published yet, so none has read it.
    */
  private def useClock(query: StreamingQuery, clock: ManualClock): Unit = {
    val execution = query.getClass.getMethod("streamingQuery").invoke(query)
    val fields = Iterator
      .iterate[Class[_]](execution.getClass)(_.getSuperclass)
      .takeWhile(_ != null)
      .flatMap(_.getDeclaredFields.filter(_.getName.endsWith("triggerClock")))
      .toVector
    if (fields.isEmpty)
      throw new IllegalStateException(
        "This Spark's streams take no logical clock. Please report it."
      )
    for (field <- fields) {
      field.setAccessible(true)
      field.set(execution, clock)
    }
  }
}
