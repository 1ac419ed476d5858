import java.nio.file.{Files, Paths, StandardOpenOption}
import java.util.concurrent.{LinkedBlockingQueue, TimeUnit}

import scala.collection.mutable

import org.apache.spark.sql.{DataFrame, Dataset}
import org.apache.spark.sql.execution.streaming.runtime.MemoryStream
import org.apache.spark.sql.functions._
import org.apache.spark.streaming.{Milliseconds, StreamingContext}
import org.scalacheck.Arbitrary.arbitrary
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.SparkSuite
import sparkdtc.temporal._

/** Appends each measurement to times.jsonl. */
class SpeedSuite extends AnyFunSuite with SparkSuite {
  import spark.implicits._

  private val runs = sys.env("BENCH_RUNS").toInt
  private val Length = 20

  private def report(name: String, ms: Double, batches: Int): Unit = Files.write(
    Paths.get("times.jsonl"),
    s"""{"name":"$name","ms":$ms,"batches":$batches}\n""".getBytes,
    StandardOpenOption.CREATE,
    StandardOpenOption.APPEND
  )

  private def timed(name: String, batches: Int)(body: => Unit): Unit = {
    val start = System.nanoTime()
    body
    report(name, (System.nanoTime() - start) / 1e6, batches)
  }

  private val doubles = StreamGen.always(BatchGen.ofN(50, arbitrary[Double]), Length)

  // First, so that it is the one that pays for a cold JVM.
  test("Count on logical time") {
    val isSize = holds[Batch[Double, Long]]("is the size") { batch =>
      batch.output.hasCount(1) && batch.output.values.head == batch.input.count
    }
    sc.parallelize(Seq(1)).count()
    timed("count, logical", runs * Length) {
      checkDStream(sc, doubles, PropertyOptions(runs = runs))(_.count())(always(isSize, Length))
    }
  }

  // One context for all runs, as in the paper, so it pays for nothing but its batches.
  test("Count on the wall clock") {
    val batches = (1L to runs.toLong).flatMap(doubles.sample)
    val context = new StreamingContext(sc, Milliseconds(350))
    val counts = new LinkedBlockingQueue[List[Long]]
    val queue = mutable.Queue(batches.map(sc.parallelize(_, 2)): _*)
    context.queueStream(queue).count().foreachRDD(rdd => counts.put(rdd.collect().toList))
    try
      timed("count, wall clock", batches.size) {
        context.start()
        for (batch <- batches) assert(counts.poll(1, TimeUnit.MINUTES) == List(batch.size.toLong))
      }
    finally context.stop(stopSparkContext = false)
  }

  private val queries = Seq[(String, String, Dataset[Long] => DataFrame)](
    ("stateless", "append", _.select($"value" * 2)),
    ("running count", "update", _.groupBy($"value" % 5).count()),
    (
      "windows",
      "append",
      _.select(timestamp_seconds($"value").as("at"))
        .withWatermark("at", "10 seconds")
        .groupBy(window($"at", "10 seconds"))
        .count()
    )
  )

  /** Each batch moves the watermark on. */
  private def seconds(batch: Int): Seq[Long] = (0L until 10L).map(_ + 10 * batch)

  for ((name, mode, query) <- queries) {
    def ours(times: Int): Unit = {
      val stream = StreamGen.from(Generator.const((1 to Length).map(seconds)))
      val reads = holds[Batch[Long, org.apache.spark.sql.Row]]("reads")(_.output.values.size <= 10)
      checkQuery(spark, stream, mode, PropertyOptions(runs = times))(query)(always(reads, Length))
    }

    /** The usual way to test a query. Its start and its first batch are left out of the time. */
    def plain(partitions: Int, batches: Int): Unit = {
      val session = spark.newSession()
      session.conf.set("spark.sql.shuffle.partitions", partitions.toLong)
      val input = MemoryStream[Long](newLongEncoder, session.sqlContext)
      val read: (DataFrame, Long) => Unit = (batch, _) => assert(batch.collect().length <= 10)
      val running = query(input.toDS()).writeStream.outputMode(mode).foreachBatch(read).start()
      def feed(batch: Int): Unit = {
        input.addData(seconds(batch))
        running.processAllAvailable()
      }
      try {
        feed(1)
        timed(s"$name, $partitions partitions", batches)((2 to batches + 1).foreach(feed))
      } finally running.stop()
    }

    test(s"a $name query") {
      val times = (runs / 4).max(1)
      ours(1)
      plain(2, Length)
      timed(s"$name, ours", times * Length)(ours(times))
      if (runs >= 10) plain(200, if (name == "stateless") Length else 1)
    }
  }
}
