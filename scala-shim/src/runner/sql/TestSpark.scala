package sparkdtc

import org.apache.spark.{SparkConf, SparkContext, SparkEnv}
import org.apache.spark.api.java.JavaSparkContext
import org.apache.spark.sql.SparkSession
import org.apache.spark.sql.dtc.runner.Steering

import sparkdtc.internal.runner.{Channel, Contexts}

/** The session of `SparkSuite`, for Java and for code that cannot mix in a trait. */
object TestSpark {

  /** Partition counts are part of a checkpoint's key, so they must not follow the core count. */
  private val Defaults = Seq(
    "spark.master" -> "local[*]",
    "spark.default.parallelism" -> "2",
    "spark.sql.shuffle.partitions" -> "4"
  )

  def spark(): SparkSession = {
    val builder = SparkSession.builder()
    if (Contexts.remote.isDefined && !Steering.keepsMaster) builder.config(Steering.Offered, "true")
    // On a session that the suite has already, the builder would overwrite what its maker chose.
    else if (SparkEnv.get == null || Steering.isUnsupplied) {
      val configured = new SparkConf()
      Defaults.foreach { case (key, value) => builder.config(key, configured.get(key, value)) }
      builder.config(Steering.Offered, "true")
    }
    Channel.emit("phase", "phase" -> "set-up")
    try builder.getOrCreate()
    finally Channel.emit("phase", "phase" -> "body")
  }

  def sc(): SparkContext = spark().sparkContext

  def javaContext(): JavaSparkContext = JavaSparkContext.fromSparkContext(sc())
}
