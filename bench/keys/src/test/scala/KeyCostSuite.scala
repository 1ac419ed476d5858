import java.nio.file.{Files, Paths, StandardOpenOption}

import org.apache.spark.sql.functions.col
import org.scalatest.funsuite.AnyFunSuite
import sparkdtc._

/** Keys pipelines of growing length, each followed by one trivial job. The command reports what a
  * key took; `jobs.txt` gets what the job took. The first rounds only warm the JVM.
  */
class KeyCostSuite extends AnyFunSuite with SparkSuite {
  private val rounds = sys.env.getOrElse("BENCH_ROUNDS", "3").toInt

  private def measure(api: String)(action: Int => Any)(trivial: => Any): Unit =
    for (round <- 1 to rounds; steps <- Seq(50, 100, 200)) test(s"$api-$steps-$round") {
      action(steps)
      val started = System.nanoTime()
      trivial
      val line = s"$api-$steps-$round ${(System.nanoTime() - started) / 1e6}\n"
      Files.writeString(Paths.get("jobs.txt"), line, StandardOpenOption.APPEND)
    }

  measure("scala_rdd") { steps =>
    val pipeline = (1 to steps).foldLeft(sc.parallelize(1 to 10, 1)) { (rows, step) =>
      if (step % 2 == 0) rows.map(Steps.shift(_, step)) else rows.filter(_ != -step)
    }
    pipeline.dtCheckpoint().count()
  }(sc.parallelize(1 to 10, 1).count())

  measure("scala_dataset") { steps =>
    val pipeline = (1 to steps).foldLeft(spark.range(0, 10, 1, 1).toDF()) { (rows, step) =>
      if (step % 2 == 0) rows.select((col("id") + step).as("id")) else rows.where(col("id") > -step)
    }
    pipeline.dtCheckpoint().count()
  }(spark.range(0, 10, 1, 1).collect())
}

object Steps {
  def shift(value: Int, by: Int): Int = math.abs(value + by)
}
