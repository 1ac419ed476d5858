package streams

import org.scalacheck.Gen

import sparkdtc.temporal._

/** The same properties hold of the DStreams and of the queries. */
abstract class TwitterSuite extends StreamSuite {
  type Tags = Batch[Tweet, String]
  type Counts = Batch[Tweet, (String, Int)]

  def checkTags(streams: StreamGen[Tweet])(formula: Formula[Tags]): Checked
  def checkCounts(window: Int, streams: StreamGen[Tweet])(formula: Formula[Counts]): Checked
  def checkTop(window: Int, streams: StreamGen[Tweet])(formula: Formula[Tags]): Checked

  private val known = Seq("#spark", "#scala", "#scalacheck", "#streams")
  private val words = Gen.choose(1, 20).flatMap(Gen.listOfN(_, Gen.oneOf("a", "big", "day", "c#")))
  private val anyTag = Gen.listOfN(12, Gen.alphaNumChar).map(_.mkString("#", "", ""))

  private def tweets(tags: Gen[String]) = for {
    text <- words
    tag <- tags
    at <- Gen.choose(0, text.size)
  } yield Tweet(text.patch(at, Seq(tag), 0).mkString(" "))

  private def about(tag: String, count: Int) = BatchGen.ofN(count, tweets(Gen.const(tag)))
  private def randomBatch(tags: Gen[String]) = BatchGen.between(5, 10, tweets(tags))
  private val ofKnownTags = randomBatch(Gen.oneOf(known))

  private def tagsIn(batch: Batch[Tweet, _]) =
    batch.input.values.flatMap(tweet => "#\\S+".r.findAllIn(tweet.text))

  private def counts(tag: String, count: Int) =
    holds[Counts](s"$tag counts $count")(_.output.values.contains(tag -> count))

  private def isTop(tag: String) = holds[Tags](s"$tag is top")(_.output.values == Seq(tag))

  test("there are tags, and all are the generator's") {
    val allowed = known.toSet
    val areKnown = holds[Tags]("the tags are known") { batch =>
      !batch.output.isEmpty && batch.output.everyRecord(allowed)
    }
    checkTags(StreamGen.always(ofKnownTags, 5))(always(areKnown, 5))
  }

  test("the tags are those that a regular expression finds") {
    val areFound =
      holds[Tags]("the same tags")(batch => batch.output.values.toSet == tagsIn(batch).toSet)
    checkTags(StreamGen.always(randomBatch(anyTag), 5))(always(areFound, 5))
  }

  test("a count rises, holds and falls as the window slides") {
    val streams =
      StreamGen.always(about("#spark", 2), 12) ++ StreamGen.always(about("#scala", 1), 6)
    val falls = counts("#spark", 4) and next(counts("#spark", 2) and next(counts("#spark", 0)))
    val stays = counts("#spark", 6) and until(counts("#spark", 6), falls, 12)
    checkCounts(3, streams)(eventually(stays, 4) and eventually(counts("#scala", 3), 16))
  }

  test("every tag of the input is counted") {
    val areCounted = holds[Counts]("all are counted") { batch =>
      tagsIn(batch).forall(batch.output.values.toMap.getOrElse(_, 0) > 0)
    }
    checkCounts(3, StreamGen.always(ofKnownTags, 18))(always(areCounted, 18))
  }

  test("a batch's tags all come to count 0") {
    val streams = StreamGen.always(randomBatch(anyTag), 16) ++ StreamGen.always(BatchGen.empty, 8)
    val expire = bind[Counts]("this batch's tags") { batch =>
      eventually(tagsIn(batch).map(counts(_, 0)).reduce(_ and _), 12)
    }
    checkCounts(4, streams)(always(expire, 16))
  }

  test("#spark is top until #scala is") {
    val noise = about("#scalacheck", 2)
    val streams = StreamGen.until(about("#spark", 5) + noise, about("#scala", 7) + noise, 6)
    checkTop(1, streams)(until(isTop("#spark"), isTop("#scala"), 6))
  }

  test("exactly one tag is top") {
    val isOne = holds[Tags]("one record")(_.output.hasCount(1))
    checkTop(2, StreamGen.always(ofKnownTags, 5))(always(isOne, 5))
  }

  test("a burst makes its tag top") {
    val calm = StreamGen.always(ofKnownTags, 4)
    val burst = BatchGen.from(Generator.fromGen(anyTag).flatMap(about(_, 20)))
    val bursting = (batch: Tags) => tagsIn(batch).groupBy(identity).filter(_._2.size >= 20).keys
    val comesTop = forEach("burst")(bursting)(tag => eventually(isTop(tag), 9))
    checkTop(2, StreamGen.repeat(calm ++ burst ++ calm, 3))(always(comesTop, 27))
  }
}

class TwitterDStreamSuite extends TwitterSuite {
  private val options = PropertyOptions(runs = 2)

  def checkTags(streams: StreamGen[Tweet])(formula: Formula[Tags]) =
    checkDStream(sc, streams, options)(DStreams.tags)(formula)

  def checkCounts(window: Int, streams: StreamGen[Tweet])(formula: Formula[Counts]) =
    checkDStream(sc, streams, options)(DStreams.tagCounts(window))(formula)

  def checkTop(window: Int, streams: StreamGen[Tweet])(formula: Formula[Tags]) =
    checkDStream(sc, streams, options)(DStreams.topTag(window))(formula)
}

class TwitterQuerySuite extends TwitterSuite {
  import spark.implicits._

  private val options = PropertyOptions(runs = 1)

  def checkTags(streams: StreamGen[Tweet])(formula: Formula[Tags]) =
    checkQuery(spark, streams, "append", options)(Queries.tags)(formula)

  def checkCounts(window: Int, streams: StreamGen[Tweet])(formula: Formula[Counts]) =
    checkQuery(spark, streams, "complete", options)(Queries.tagCounts(window))(formula)

  def checkTop(window: Int, streams: StreamGen[Tweet])(formula: Formula[Tags]) =
    checkQuery(spark, streams, "complete", options)(Queries.topTag(window))(formula)
}
