package org.apache.spark.sql.dtc

import org.apache.spark.SparkContext
import org.apache.spark.scheduler.dtc.{Submission, SubmitTap}
import org.apache.spark.sql.dtc.blocks.BlockWatch
import org.apache.spark.sql.dtc.inject.Injector
import org.apache.spark.sql.dtc.keys.FirstUse
import org.apache.spark.sql.dtc.marks.RddMarks

import sparkdtc.internal.OwnJobs

/** What happens just before each job starts. */
private object JobHook {
  def install(sc: SparkContext): Unit = {
    FirstUse.startWatching(sc)
    SubmitTap.install(sc)(before(sc, _))
  }

  private def before(sc: SparkContext, job: Submission): Unit = if (!OwnJobs.isHousekeeping(sc)) {
    val scope = Scope.of(sc)
    if (Scope.hasExisted) resolve(scope, job) else FirstUse.skip(sc)
  }

  private def resolve(scope: Option[Scope], job: Submission): Unit = {
    BlockWatch.sawJob(job.rdd)
    RddMarks.resolveFor(job.rdd, scope)
    scope.zip(job.resultPartitions).foreach { case (active, count) =>
      Injector.atJob(active, job.rdd, job.jobId, isWhole = count == job.rdd.partitions.length)
    }
    FirstUse.record(job.rdd)
  }
}
