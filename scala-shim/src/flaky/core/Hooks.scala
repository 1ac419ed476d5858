package org.apache.spark.sql.dtc.flaky

import java.util.Properties

import org.apache.spark.api.java.JavaRDD
import org.apache.spark.rdd.RDD
import org.apache.spark.storage.BlockId
import org.apache.spark.util.AccumulatorV2

import sparkdtc.internal.runner.{Channel, Variation}

/** What the woven classes of Spark's core call. With nothing varied, each changes nothing. */
object Hooks {

  /** The engine finds itself switched off, whatever the project's code has set. A step log only has
    * it judge code, which reads and stores nothing.
    */
  def checkpoints(settings: AnyRef): AnyRef = if (Callers.isStepLogAsking) settings else None

  def parallelism(usual: Int): Int = {
    Usual.report("spark.default.parallelism", usual.toString)
    Variation.current.partitions.getOrElse(usual)
  }

  def leastPartitions(usual: Int): Int = Variation.current.partitions.getOrElse(usual)

  /** Spark asks of the function of `reduce` and its kin that the order does not matter. */
  def combined(rdd: AnyRef): AnyRef = ReorderedRDD.ofSource(rdd.asInstanceOf[RDD[Any]])

  /** A query's rows are reordered in its plan. */
  def shuffled(serializer: AnyRef, rdd: AnyRef): AnyRef =
    if (Option(serializer).exists(_.getClass.getName.endsWith(".UnsafeRowSerializer"))) rdd
    else combined(rdd)

  /** For Python, whose rows the JVM sees only in batches. Gives null if they keep their order. */
  def partitionsReordered(source: JavaRDD[AnyRef]): JavaRDD[AnyRef] = {
    val reordered = ReorderedRDD.ofSource(source.rdd, movesRows = false)(source.classTag)
    if (reordered eq source.rdd) null else JavaRDD.fromRDD(reordered)(source.classTag)
  }

  def registered(accumulator: AnyRef): Unit =
    Retries.register(accumulator.asInstanceOf[AccumulatorV2[_, _]])

  def submitting(rdd: AnyRef, action: AnyRef, properties: AnyRef): Unit = {
    val variation = Variation.current
    if (variation.partitions.isDefined || variation.watched.nonEmpty) {
      val sources = Lineage.sourcesOf(rdd.asInstanceOf[RDD[_]])
      Channel.emit("sources", "partitions" -> sources.map(_.getNumPartitions).toList)
    }
    Option(properties.asInstanceOf[Properties]).foreach(Retries.noteAction(action, _))
  }

  def attempts(usual: Int): Int = if (Variation.current.retriesTasks) usual + 1 else usual

  def taskStarts(): Unit = Retries.resume()

  def taskEnds(result: AnyRef): AnyRef = {
    Retries.failOnce()
    result
  }

  /** A task that has committed its files is one that Spark must not run again. */
  def committing(): Unit = Retries.failOnce()

  def storing(block: AnyRef): Unit = Retries.noteBlock(block.asInstanceOf[BlockId])
}
