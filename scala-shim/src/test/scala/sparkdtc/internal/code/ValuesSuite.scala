package sparkdtc.internal.code

import java.{util => ju}
import java.text.SimpleDateFormat
import java.time._

import scala.collection.{immutable, mutable}

import org.apache.spark.HashPartitioner
import org.apache.spark.sql.Row
import org.apache.spark.unsafe.types.UTF8String
import org.apache.spark.util.random.{BernoulliSampler, PoissonSampler}
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.key.{Doubt, Evidence, HashAlgorithm}

class ValuesSuite extends AnyFunSuite {
  private def digest(value: Any): String = {
    val keyed = Snippets.keyOf(value, Nil)
    assert(keyed.doubts.isEmpty, s"for $value")
    keyed.digest
  }

  private def drawn(seed: Long, draws: Int): ju.Random = {
    val random = new ju.Random(seed)
    (1 to draws).foreach(_ => random.nextInt())
    random
  }

  private def cycle(length: Int): Array[AnyRef] = {
    val cells = Seq.fill(length)(new Array[AnyRef](1))
    for ((cell, next) <- cells.zip(cells.tail :+ cells.head)) cell(0) = next
    cells.head
  }

  private def aliased(): Any = { val cell = Array(1); (cell, cell) }

  private def samples(): Seq[Any] = Seq[Any](
    null,
    (),
    1,
    1L,
    1.toShort,
    1.toByte,
    1f,
    1d,
    '1',
    "1",
    true,
    0d,
    -0d,
    Double.NaN,
    java.lang.Double.longBitsToDouble(0x7ff8000000000001L),
    "",
    0xd800.toChar.toString,
    "?",
    Seq("ab", "c"),
    Seq("a", "bc"),
    Seq(Seq(1), Seq(2, 3)),
    Seq(Seq(1, 2), Seq(3)),
    Nil,
    None,
    List(1),
    Vector(1),
    Some(1),
    Left(1),
    Right(1),
    1 to 3,
    1 until 3,
    immutable.Queue(1),
    Array(1),
    Array(1L),
    Array(true),
    Array(false),
    Array(0d),
    Array(-0d),
    Array("1"),
    Array('1'),
    Array(1).toSeq,
    Array(2).toSeq,
    immutable.BitSet(1),
    immutable.BitSet(2),
    Map(1 -> 2),
    Map(2 -> 1),
    Map(1 -> 2).withDefaultValue(0),
    Map(1 -> 2).withDefaultValue(1),
    immutable.ListMap(1 -> 1, 2 -> 2),
    immutable.ListMap(2 -> 2, 1 -> 1),
    mutable.LinkedHashMap(1 -> 1, 2 -> 2),
    mutable.LinkedHashMap(2 -> 2, 1 -> 1),
    immutable.TreeSet(1),
    immutable.TreeSet(1)(Ordering.Int.reverse),
    mutable.PriorityQueue(1),
    mutable.PriorityQueue(2),
    mutable.LongMap(1L -> 1),
    mutable.LongMap(1L -> 2),
    new StringBuilder("a"),
    new StringBuilder("b"),
    new ju.LinkedHashMap[Int, Int](Map(1 -> 1).asJava),
    new ju.LinkedHashMap[Int, Int](Map(1 -> 2).asJava),
    new ju.TreeSet[String],
    new ju.TreeSet[String](String.CASE_INSENSITIVE_ORDER),
    ju.List.of(1, 2),
    ju.List.of(2, 1),
    ju.Set.of(1, 2),
    ju.Arrays.asList(1),
    ju.Arrays.asList(2),
    ju.EnumSet.of(Month.MAY),
    ju.EnumSet.of(Month.JUNE),
    Month.MAY,
    Month.JUNE,
    ju.Optional.of(1),
    ju.Optional.empty,
    new ju.concurrent.atomic.AtomicLong(1),
    new ju.concurrent.atomic.AtomicLong(2),
    BigDecimal("1.0"),
    BigDecimal("1.00"),
    BigInt(1),
    BigDecimal("1.0", java.math.MathContext.DECIMAL32),
    "a".r,
    "b".r,
    Symbol("a"),
    Symbol("b"),
    ju.regex.Pattern.compile("a"),
    ju.regex.Pattern.compile("a", 2),
    LocalDate.of(2020, 1, 1),
    LocalDate.of(2020, 1, 2),
    Clock.fixed(Instant.EPOCH, ZoneOffset.UTC),
    Clock.fixed(Instant.MAX, ZoneOffset.UTC),
    ZoneId.of("UTC"),
    ZoneId.of("Europe/Paris"),
    new ju.Date(1),
    new java.sql.Date(1),
    java.sql.Timestamp.valueOf("2020-01-01 00:00:00.000000001"),
    java.sql.Timestamp.valueOf("2020-01-01 00:00:00.000000002"),
    new SimpleDateFormat("yyyy"),
    new SimpleDateFormat("MMM", ju.Locale.US),
    new SimpleDateFormat("MMM", ju.Locale.FRANCE),
    format.DateTimeFormatter.ofPattern("yyyy"),
    format.DateTimeFormatter.ofPattern("uuuu"),
    new java.text.DecimalFormat("0.0"),
    new java.text.DecimalFormat("0.00"),
    new java.io.File("a"),
    new java.io.File("b"),
    java.nio.file.Paths.get("a"),
    classOf[String],
    classOf[Int],
    scala.reflect.classTag[Int],
    scala.reflect.classTag[String],
    Ordering.Int,
    Ordering.Long,
    drawn(1, 0),
    drawn(2, 0),
    drawn(1, 1),
    drawn(42, 5000),
    drawn(-20240101, 0),
    cycle(1),
    cycle(2),
    aliased(),
    (Array(1), Array(1)),
    new HashPartitioner(2),
    new HashPartitioner(3),
    Row(1),
    Row(2),
    UTF8String.fromString("a"),
    UTF8String.fromString("b"),
    new BernoulliSampler[Int](0.1),
    new BernoulliSampler[Int](0.2),
    new PoissonSampler[Int](0.1),
    new PoissonSampler[Int](0.2)
  )

  test("values that can be told apart have different digests") {
    val clashes = samples().groupBy(digest).values.filter(_.size > 1)
    assert(clashes.isEmpty)
  }

  test("a value made twice has one digest") {
    assert(samples().zip(samples()).filter { case (a, b) => digest(a) != digest(b) }.isEmpty)
  }

  test("every cell of a large array counts") {
    val cells = new Array[Double](1000003)
    val digests = Seq(0, 4095, 4096, 500001, 1000002).map { at =>
      cells(at) = 1
      digest(cells)
    }
    assert(digests.distinct.size == digests.size)
  }

  test("deep nesting overflows no stack") {
    def nested(leaf: Int) = (1 to 100000).foldLeft[Any](leaf)((inner, _) => Some(inner))
    assert(Snippets.keyOf(nested(1), Nil).digest != Snippets.keyOf(nested(2), Nil).digest)
  }

  test("a value past the size limit is doubted") {
    val doubts = Snippets.keyOf(Array.fill(ValueWalk.MaxObjects + 1)(new Object), Nil).doubts
    assert(doubts.map(_.kind) == Seq(Doubt.Opaque) && doubts.head.reason.contains("too large"))
  }

  private def newKey(foreign: PartialFunction[AnyRef, String] = PartialFunction.empty) =
    new CodeKey(CodeSettings(Nil, Nil, HashAlgorithm.Xxh64), new Evidence, foreign)

  test("steps that share a generator differ from steps that have one each") {
    def key(first: ju.Random, second: ju.Random) = {
      val key = newKey()
      key.value(first, "step 1") + key.value(second, "step 2") + key.finish()
    }
    val shared = drawn(1, 0)
    assert(key(shared, shared) != key(drawn(1, 0), drawn(1, 0)))
  }

  test("the engine's answer stands for an object, and may come from the same key") {
    def key(inner: Int, ignored: Int) = {
      lazy val key: CodeKey = newKey { case Left((kept, _)) => key.value(kept, "inner") }
      key.value(Seq(Left((inner, ignored))), "outer")
    }
    assert(key(1, 1) == key(1, 2) && key(1, 1) != key(2, 1))
  }
}
