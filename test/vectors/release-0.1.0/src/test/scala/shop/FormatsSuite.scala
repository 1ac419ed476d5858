package shop

import org.scalatest.funsuite.AnyFunSuite

import sparkdtc._

class FormatsSuite extends AnyFunSuite with SparkSuite {
  for (format <- Seq("java", "kryo", "avro", "parquet")) test(s"an RDD as $format") {
    val counts = sc.parallelize(Seq("tea", "café", "tea"), 2).map((_, 1)).reduceByKey(_ + _, 1)
    assertEqual(
      counts.dtCheckpoint(name = s"counts-$format", format = format),
      Seq("tea" -> 2, "café" -> 1)
    )
  }
}
