package org.apache.spark.sql.dtc.flaky

import java.io.{ObjectOutputStream, OutputStream}
import java.util.Properties

import scala.collection.concurrent.TrieMap
import scala.util.Try

import org.apache.spark.{BarrierTaskContext, SparkEnv, TaskContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.storage.BlockId
import org.apache.spark.util.AccumulatorV2

import sparkdtc.internal.runner.Variation

/** Has a task do its work and then fail, once.
  *
  * Spark drops a failed attempt's accumulator updates, but counts them again when it has lost a
  * finished task's output. This shows both at once: the second attempt finds nothing cached by the
  * first, and reports the first's updates with its own. Only an action's function is promised to count
  * once, and it does.
  */
private object Retries {
  private val OfAction = "spark.dtc.flaky.actionAccumulators"

  private final class Attempt {
    var blocks = List.empty[BlockId]
    var updates = Seq.empty[AccumulatorV2[_, _]]
  }

  /** Not Spark's own, such as its metrics. */
  private val projects = TrieMap.empty[Long, Unit]
  private val firstAttempts = TrieMap.empty[(Int, Int), Attempt]

  def register(accumulator: AccumulatorV2[_, _]): Unit = if (Variation.current.retriesTasks) {
    val ways = "org\\.apache\\.spark\\.(SparkContext|util\\.AccumulatorV2|api\\.java\\.\\w+)\\..*"
    if (Callers.inSpark().forall(_.matches(ways))) projects(accumulator.id) = ()
  }

  /** Finds the accumulators that a job's own function holds, and tells the job's tasks. */
  def noteAction(function: AnyRef, job: Properties): Unit = if (Variation.current.retriesTasks) {
    var ids = Set.empty[Long]
    val finder = new ObjectOutputStream(OutputStream.nullOutputStream()) {
      enableReplaceObject(true)

      override def replaceObject(held: AnyRef): AnyRef = held match {
        case accumulator: AccumulatorV2[_, _] =>
          ids += accumulator.id
          null
        case _: RDD[_] => null
        case _         => held
      }
    }
    // Spark itself says so if the function cannot be serialized.
    Try(finder.writeObject(function))
    job.setProperty(OfAction, ids.mkString(","))
    ()
  }

  def resume(): Unit = chosen.foreach { task =>
    // Spark retries a barrier stage only as a whole.
    if (task.isInstanceOf[BarrierTaskContext]) Variation.hinder("a barrier task is not retried")
    else if (task.attemptNumber() == 0) firstAttempts(placeOf(task)) = new Attempt
    else
      firstAttempts.remove(placeOf(task)).foreach { first =>
        first.blocks.foreach(SparkEnv.get.blockManager.removeBlock(_))
        first.updates.foreach(task.registerAccumulator)
      }
  }

  def noteBlock(block: BlockId): Unit =
    for (task <- chosen if block.isRDD; first <- firstAttempts.get(placeOf(task)))
      first.blocks ::= block

  def failOnce(): Unit = for (task <- chosen; first <- firstAttempts.get(placeOf(task))) {
    val ofAction = Option(task.getLocalProperty(OfAction)).mkString.split(',').toSet
    first.updates = task.taskMetrics().accumulators().toList.filter { one =>
      projects.contains(one.id) && !ofAction(one.id.toString)
    }
    throw new RuntimeException("harness flaky fails this task once, after its work.")
  }

  private def chosen: Option[TaskContext] =
    Option(TaskContext.get()).filter(task => Variation.current.retries(task.partitionId()))

  private def placeOf(task: TaskContext): (Int, Int) = (task.stageId(), task.partitionId())
}
