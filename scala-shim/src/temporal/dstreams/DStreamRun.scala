package org.apache.spark.streaming.dtc

import scala.annotation.nowarn
import scala.reflect.ClassTag

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.dtc.streams.{Held, Scratch, Stage}
import org.apache.spark.streaming.{Duration, Minutes, StreamingContext, Time}
import org.apache.spark.streaming.dstream.{DStream, InputDStream}

/** Takes a DStream graph through one stream.
  *
  * The context is never started. This does what its scheduler would do at each tick, on the calling
  * thread, so there is no clock to wait for and an exception arrives with its batch.
  */
@nowarn("cat=deprecation")
final class DStreamRun[I: ClassTag, O: ClassTag](
    sc: SparkContext,
    scratch: Scratch,
    intervalMs: Long,
    subject: DStream[I] => DStream[O]
) {
  private val interval = Duration(intervalMs)
  private val context = new StreamingContext(sc, interval)
  private val checkpointsBefore = sc.checkpointDir
  private val folder = scratch.newFolder()
  private val shelf = new Held.Shelf
  private val input = new Input[I](context)
  private var time = Time(Stage.StartMs)
  private var output = Option.empty[Held[O]]

  try {
    context.checkpoint(folder.toString)
    val result = subject(input)
    result.foreachRDD((rdd: RDD[O]) => output = Some(shelf.keep(rdd)))
    if (context.graph.getInputStreams().length > 1 || (result.context ne context))
      throw new IllegalArgumentException(
        "The subject must build its result from the stream that it is given, and read no other."
      )
    context.graph.validate()
    context.graph.start(time)
  } catch { case failure: Throwable => release(); throw failure }

  /** A window that does not slide at this instant gives an empty batch. */
  def step(batch: RDD[I]): Held[O] = {
    time += interval
    input.batches += time -> batch
    output = None
    context.graph.generateJobs(time).foreach { job =>
      job.run()
      job.result.get
    }
    context.graph.clearMetadata(time)
    output.getOrElse(Held.union[O](sc, Nil))
  }

  def close(): Unit =
    // Far enough ahead for every window to forget its cached RDDs.
    try if (!sc.isStopped) context.graph.clearMetadata(time + Minutes(Int.MaxValue.toLong))
    finally release()

  private def release(): Unit = {
    sc.checkpointDir = checkpointsBefore
    shelf.clear()
    scratch.remove(folder)
  }
}

@nowarn("cat=deprecation")
private final class Input[A: ClassTag](owner: StreamingContext) extends InputDStream[A](owner) {

  /** By time, since a window that slides by several batches asks for them only at its end. */
  var batches: Map[Time, RDD[A]] = Map.empty

  override def compute(time: Time): Option[RDD[A]] = batches.get(time)

  override def start(): Unit = ()

  override def stop(): Unit = ()
}
