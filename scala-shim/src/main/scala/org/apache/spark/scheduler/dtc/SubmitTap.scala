package org.apache.spark.scheduler.dtc

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.scheduler._

import sparkdtc.internal.Fields

/** A job that is about to start.
  *
  * @param resultPartitions
  *   how many partitions an action asks for; None for a map stage that a query runs by itself
  */
final case class Submission(jobId: Int, rdd: RDD[_], resultPartitions: Option[Int])

/** Shows every job to a listener on the thread that submits it, before the scheduler sees it.
  *
  * It stands in front of the scheduler's event loop and passes everything on. That is the one place
  * where a job is known to be starting and the caller can still be made to wait for another.
  */
private final class SubmitTap(
    scheduler: DAGScheduler,
    real: DAGSchedulerEventProcessLoop,
    listener: Submission => Unit
) extends DAGSchedulerEventProcessLoop(scheduler) {

  override def post(event: DAGSchedulerEvent): Unit = {
    event match {
      case job: JobSubmitted =>
        listener(Submission(job.jobId, job.finalRDD, Some(job.partitions.length)))
      case stage: MapStageSubmitted => listener(Submission(stage.jobId, stage.dependency.rdd, None))
      case _                        => ()
    }
    real.post(event)
  }

  override def stop(): Unit = real.stop()
}

object SubmitTap {

  /** Does nothing if the context has a tap already. */
  def install(sc: SparkContext)(listener: Submission => Unit): Unit = synchronized {
    val scheduler = sc.dagScheduler
    val loop = scheduler.eventProcessLoop
    if (!loop.isInstanceOf[SubmitTap]) {
      Fields.set(scheduler, "eventProcessLoop", new SubmitTap(scheduler, loop, listener))
    }
  }

  def hasRunJobs(sc: SparkContext): Boolean = sc.dagScheduler.numTotalJobs > 0
}
