package sparkdtc.internal.runner

import org.apache.spark.{SparkConf, SparkEnv}
import org.apache.spark.sql.SparkSession

import sparkdtc.internal.Events

private[sparkdtc] object Sessions {

  /** Partition counts are part of a checkpoint's key, so they must not follow the core count. */
  private val Defaults = Seq(
    "spark.master" -> "local[*]",
    "spark.default.parallelism" -> "2",
    "spark.sql.shuffle.partitions" -> "4"
  )

  def live(): SparkSession = {
    val configured = new SparkConf()
    // On a live session, the builder would overwrite what its maker chose.
    val missing = Defaults.filter { case (key, _) =>
      SparkEnv.get == null && !configured.contains(key)
    }
    Events.emit("phase", "phase" -> "set-up")
    try SparkSession.builder().config(missing.toMap[String, Any]).getOrCreate()
    finally Events.emit("phase", "phase" -> "body")
  }
}
