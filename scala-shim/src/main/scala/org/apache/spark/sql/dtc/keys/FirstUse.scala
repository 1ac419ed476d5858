package org.apache.spark.sql.dtc.keys

import java.util.{Collections, WeakHashMap}
import java.util.concurrent.atomic.AtomicInteger

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.scheduler.dtc.SubmitTap

import sparkdtc.internal.Fields

/** When each RDD first took part in a job, and so how old its cached blocks or shuffles can be. */
object FirstUse {
  private val times = Collections.synchronizedMap(new WeakHashMap[RDD[_], Long])
  private val firstWatchedId = Collections.synchronizedMap(new WeakHashMap[SparkContext, Int])

  def startWatching(sc: SparkContext): Unit = {
    firstWatchedId.computeIfAbsent(sc, _ => if (SubmitTap.hasRunJobs(sc)) sc.newRddId() else 0)
    ()
  }

  def record(job: RDD[_]): Unit = {
    val now = System.currentTimeMillis()
    Lineage.explore(job) { rdd =>
      times.putIfAbsent(rdd, now)
      rdd.dependencies.map(_.rdd)
    }
  }

  /** For a job that is not recorded: from now on, any RDD made so far may have been used. */
  def skip(sc: SparkContext): Unit = {
    firstWatchedId.put(sc, Fields.get[AtomicInteger](sc, "nextRddId").get)
    ()
  }

  /** None if no job has used it. An RDD older than the watch may have been used at any time. */
  def of(rdd: RDD[_]): Option[Long] =
    if (rdd.id < firstWatchedId.getOrDefault(rdd.context, Int.MaxValue)) Some(rdd.context.startTime)
    else Option.when(times.containsKey(rdd))(times.get(rdd))
}
