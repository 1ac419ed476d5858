import java.io.File
import java.nio.file.{Files, Paths}

import org.apache.commons.io.FileUtils
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.DataFrame
import org.apache.spark.sql.functions.{col, explode, split}
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc._

/** Stores three results in every format, and with Spark's own `checkpoint()`. */
class FormatSizeSuite extends AnyFunSuite with SparkSuite {
  private val data = sys.env("HARNESS_TEST_DATA") + "/data"
  private val book = s"$data/text/war-and-peace.txt.gz"

  private def pairs: RDD[(String, Int)] =
    sc.textFile(book).flatMap(_.split("\\s+")).map((_, 1)).reduceByKey(_ + _, 2)

  private val tables = Seq[(String, () => DataFrame)](
    "word counts, Dataset" -> { () =>
      spark.read.text(book).select(explode(split(col("value"), "\\s+"))).groupBy("col").count()
    },
    "weather table, Dataset" -> { () =>
      val options = Map("header" -> "true", "inferSchema" -> "true", "nullValue" -> "NA")
      spark.read.options(options).csv(s"$data/tables/weather.csv.gz")
    }
  )

  test("word counts, RDD") {
    measure("word counts, RDD")(format => pairs.dtCheckpoint(format = format).count()) {
      val counts = pairs
      counts.checkpoint()
      counts.count()
    }
  }

  for ((name, table) <- tables) test(name) {
    measure(name)(format => table().dtCheckpoint(format = format).count()) {
      table().checkpoint().count()
    }
  }

  private def measure(name: String)(ours: String => Long)(sparks: => Long): Unit = {
    val folder = new File(s"$name.checkpoint")
    sc.setCheckpointDir(folder.getAbsolutePath)
    val rows = sparks
    Files.writeString(Paths.get(s"$name.bytes"), FileUtils.sizeOfDirectory(folder).toString)
    for (format <- Seq("java", "kryo", "avro", "parquet")) assert(ours(format) == rows)
  }
}
