package examples

import org.apache.spark.rdd.RDD
import org.apache.spark.sql.{Dataset, Encoders}
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc._

class WordCountSuite extends AnyFunSuite with SparkSuite {

  test("a word is a run of letters, in lower case") {
    assert(WordCount.words("Don't PANIC: 42 cafés").toSeq == Seq("don", "t", "panic", "caf", "s"))
  }

  private val corpus = Corpus(seed = 1)
  checkCounts(
    "generated text",
    corpus.lines(sc),
    spark.createDataset(corpus.lines(sc))(Encoders.STRING),
    Iterator.range(0, corpus.chapters).flatMap(corpus.chapter)
  )

  for (path <- sys.env.get("TEXT_FILE"))
    checkCounts(
      "TEXT_FILE",
      sc.textFile(path),
      spark.read.textFile(path),
      Plain.lines(sc, path).iterator
    )

  private def checkCounts(
      input: String,
      rdd: => RDD[String],
      dataset: => Dataset[String],
      lines: => Iterator[String]
  ): Unit = {
    lazy val expected = Plain.wordCounts(lines).toSeq.sorted

    test(s"an RDD counts the words of $input") {
      val counts = WordCount.ofRdd(rdd).dtCheckpoint(name = "rdd-counts")
      assertEqual(counts, expected)
      println(s"RDD, $input: ${WordCount.summary(expected)}")
    }

    test(s"a Dataset counts the words of $input") {
      val counts = WordCount.ofDataset(dataset).dtCheckpoint(name = "dataset-counts")
      assertEqual(counts, expected)
      println(s"Dataset, $input: ${WordCount.summary(expected)}")
    }
  }
}
