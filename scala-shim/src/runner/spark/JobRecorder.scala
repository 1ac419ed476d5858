package org.apache.spark.sql.dtc.runner

import scala.collection.mutable

import org.apache.spark.SparkContext
import org.apache.spark.scheduler._

import sparkdtc.internal.runner.Channel

/** Passes on Spark's own record of each job, which shows what a hit did not have to run. */
private[runner] final class JobRecorder extends SparkListener {
  import JobRecorder._

  // Spark calls a listener from one thread.
  private val jobs = mutable.Map.empty[Int, Job]
  private val tasksDone = mutable.Map.empty[Int, (StageInfo, Int)]
  private var dataWorkNs = 0L
  private var lastProgressAt = System.nanoTime()

  override def onExecutorAdded(event: SparkListenerExecutorAdded): Unit = Channel.emit("executor")

  override def onJobStart(event: SparkListenerJobStart): Unit = {
    val description = Option(event.properties)
      .flatMap(all => Option(all.getProperty(SparkContext.SPARK_JOB_DESCRIPTION)))
    if (!description.contains(ExecutorProbe.Description))
      jobs(event.jobId) = Job(description.map(_.take(MaxTextLength)), event.stageIds.toSet)
  }

  override def onStageSubmitted(event: SparkListenerStageSubmitted): Unit = {
    val stage = event.stageInfo
    jobs.values.filter(_.stageIds(stage.stageId)).foreach(_.ran += stage)
    tasksDone(stage.stageId) = (stage, 0)
    progress(stage, 0)
  }

  override def onTaskEnd(event: SparkListenerTaskEnd): Unit = {
    dataWorkNs += dataWork(event)
    tasksDone.get(event.stageId).foreach { case (stage, done) =>
      tasksDone(event.stageId) = (stage, done + 1)
      if (System.nanoTime() - lastProgressAt > ProgressIntervalNs) progress(stage, done + 1)
    }
  }

  override def onStageCompleted(event: SparkListenerStageCompleted): Unit = {
    tasksDone -= event.stageInfo.stageId
    if (dataWorkNs > 0) Channel.emit("data-work", "cpuMs" -> dataWorkNs / 1000000)
    dataWorkNs = 0
  }

  override def onJobEnd(event: SparkListenerJobEnd): Unit =
    jobs.remove(event.jobId).foreach { job =>
      val stages = job.ran.map { stage =>
        val rdds = stage.rddInfos.sortBy(_.id).map(_.callSite.take(MaxTextLength)).distinct
        Map[String, Any](
          "name" -> stage.name.take(MaxTextLength),
          "tasks" -> stage.numTasks,
          "rdds" -> rdds
        )
      }
      Channel.emit(
        "job",
        "id" -> event.jobId,
        "description" -> job.description,
        "succeeded" -> (event.jobResult == JobSucceeded),
        "stages" -> stages
      )
    }

  private def progress(stage: StageInfo, done: Int): Unit = {
    lastProgressAt = System.nanoTime()
    Channel.emit("progress", "stage" -> stage.stageId, "done" -> done, "total" -> stage.numTasks)
  }
}

private object JobRecorder {
  private val ProgressIntervalNs = 200L * 1000 * 1000
  private val MaxTextLength = 300
  private val ManyRecords = 10000
  private val LongTaskNs = 3000L * 1000 * 1000

  /** A task on a few rows spends its time on loading classes and generating code. */
  private def dataWork(task: SparkListenerTaskEnd): Long = Option(task.taskMetrics)
    .filter(_ => task.taskInfo.executorId == SparkContext.DRIVER_IDENTIFIER)
    .filter { used =>
      val records = used.inputMetrics.recordsRead + used.shuffleReadMetrics.recordsRead +
        used.shuffleWriteMetrics.recordsWritten
      records >= ManyRecords || used.executorCpuTime >= LongTaskNs
    }
    .fold(0L)(_.executorCpuTime)

  private final case class Job(description: Option[String], stageIds: Set[Int]) {
    val ran: mutable.Buffer[StageInfo] = mutable.Buffer.empty
  }
}
