package org.apache.spark.sql.dtc.inject

import java.util.WeakHashMap

import scala.collection.concurrent.TrieMap

import org.apache.spark.SparkContext
import org.apache.spark.scheduler.{
  SparkListener,
  SparkListenerJobStart,
  SparkListenerStageCompleted
}
import org.apache.spark.sql.execution.SQLExecution

import sparkdtc.internal.PerRun

/** Adds up how long the tasks of each action ran. An action is a query, or else one job. */
private final class TaskTimes extends SparkListener {
  private val actionOfStage = TrieMap.empty[Int, String]
  private val totals = TrieMap.empty[String, Long]

  override def onJobStart(job: SparkListenerJobStart): Unit = {
    val query = Option(job.properties).flatMap { properties =>
      Option(properties.getProperty(SQLExecution.EXECUTION_ID_KEY))
    }
    job.stageIds.foreach(actionOfStage(_) = query.fold(TaskTimes.job(job.jobId))(TaskTimes.query))
  }

  override def onStageCompleted(stage: SparkListenerStageCompleted): Unit = for {
    action <- actionOfStage.remove(stage.stageInfo.stageId)
    metrics <- Option(stage.stageInfo.taskMetrics) if stage.stageInfo.failureReason.isEmpty
  } totals(action) = totals.getOrElse(action, 0L) + metrics.executorRunTime

  /** The times so far, which are then forgotten. */
  def drain(sc: SparkContext): Map[String, Long] = {
    sc.listenerBus.waitUntilEmpty()
    val times = totals.toMap
    totals.clear()
    actionOfStage.clear()
    times
  }
}

private object TaskTimes {
  private val listeners = PerRun(new WeakHashMap[SparkContext, TaskTimes])(_.clear())

  def job(id: Int): String = s"job $id"
  def query(id: String): String = s"query $id"

  def of(sc: SparkContext): TaskTimes = synchronized {
    if (!listeners.containsKey(sc)) {
      listeners.put(sc, new TaskTimes)
      sc.addSparkListener(listeners.get(sc))
    }
    listeners.get(sc)
  }
}
