package dtcbench

import org.apache.spark.sql.SparkSession

import sparkdtc.internal.{Events, Json, Stopwatch}

/** Runs the legs that `harness bench` gives as arguments, and reports each case. */
object Main {
  def main(args: Array[String]): Unit = {
    val spark = SparkSession.builder().appName("harness bench").getOrCreate()
    val settings = spark.sparkContext.getConf
    val versions = Json.obj(
      "spark" -> spark.version,
      "scala" -> scala.util.Properties.versionNumberString,
      "java" -> System.getProperty("java.version")
    )
    Events.emit("ready", "versions" -> versions, "heapBytes" -> Runtime.getRuntime.maxMemory)
    args.map(Leg.parse).foreach { leg =>
      val store = s"${settings.get("spark.dtc.store")}/${leg.id}"
      if (leg.mechanism == "spark") spark.sparkContext.setCheckpointDir(store)
      if (leg.mechanism == "dtc") {
        spark.conf.set("spark.dtc.store", store)
        spark.conf.set("spark.dtc.hash", leg.hash)
        // Notes of its own, or only the first leg would pay for hashing the input.
        val notes = s"${settings.get("spark.dtc.digestCache")}/${leg.id}"
        spark.conf.set("spark.dtc.digestCache", notes)
      }
      (leg.from to leg.to).foreach(runCase(spark, leg, _))
    }
    spark.stop()
  }

  private def runCase(spark: SparkSession, leg: Leg, number: Int): Unit = {
    val clock = new Stopwatch
    val result = Programs.run(spark, leg)
    val ms = clock.exactMs
    val whole = if (leg.checksWhole && number == leg.to) Some(result.whole()) else None
    // GraphX caches what it builds, which would crowd the heap of every later case.
    spark.sparkContext.getPersistentRDDs.values.foreach(_.unpersist(blocking = true))
    Events.emit(
      "measured",
      "id" -> leg.id,
      "number" -> number,
      "ms" -> ms,
      "answer" -> result.answer,
      "whole" -> whole
    )
  }
}
