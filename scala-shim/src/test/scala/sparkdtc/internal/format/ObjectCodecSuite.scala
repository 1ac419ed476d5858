package sparkdtc.internal.format

import java.nio.charset.StandardCharsets.ISO_8859_1
import java.util.concurrent.TimeUnit

import scala.collection.{immutable, mutable}
import scala.reflect.classTag

import com.github.luben.zstd.Zstd
import org.apache.spark.sql.Row
import org.apache.spark.sql.catalyst.expressions.GenericRowWithSchema
import org.apache.spark.sql.types.StructType
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.internal.compat.Converters._
import sparkdtc.internal.format.RoundTrip.{objects, one, refusal}
import sparkdtc.internal.format.Specimens._

class ObjectCodecSuite extends AnyFunSuite {

  /** Shows the class and the order of everything, which `==` does not compare. */
  private def exactly(value: Any): String = value match {
    case null => "null"
    case _ =>
      val content = value match {
        case array: Array[_]                => array.toSeq.map(exactly)
        case items: Iterable[_]             => items.iterator.map(exactly).toSeq
        case items: java.util.Collection[_] => items.asScala.iterator.map(exactly).toSeq
        case entries: java.util.Map[_, _]   => entries.asScala.iterator.map(exactly).toSeq
        case product: Product               => product.productIterator.map(exactly).toSeq
        case _                              => Seq(value.toString)
      }
      content.mkString(s"${value.getClass.getName}(", ",", ")")
  }

  private val stamp = java.sql.Timestamp.valueOf("1500-03-01 10:00:00.123456789")
  private val values: Seq[(String, Seq[Any])] = Seq(
    "nulls and primitives" ->
      Seq[Any](null, 1, Long.MinValue, 1.toByte, 2.toShort, 'c', true, (), -0.0, Float.NaN),
    "strings with NUL, emoji and lone surrogates" ->
      Seq("", "a", "a\u0000b", "\ud83d\ude00", 0xd800.toChar.toString, "\u007f\u007f", "x" * 70000),
    "arrays" -> Seq(Array(1, 2), Array[Byte](), Array("a", null), Array(Array(1.5)), Array(Red)),
    "plain and specialised tuples" -> Seq((1, 2), ("a", 1), Tuple2[Any, Any](1, 2), (1L, 2.0, 'c')),
    "case classes" -> Seq(Team(Person("a", 1, None), (1, 2L)), Box(Left(Some(null))), Empty()),
    "Scala collections" -> Seq(
      Nil,
      List.range(0, 20000),
      Vector.range(0, 100),
      Vector(),
      Map(1 -> 2),
      (1 to 40).map(n => n -> n.toString).toMap,
      (1 to 40).toSet,
      immutable.TreeMap(1 -> "a", 2 -> "b")(Ordering.Int.reverse),
      immutable.ListMap(2 -> 1, 1 -> 2),
      Array(1, 2).toSeq,
      immutable.Queue(1, 2),
      1 to 10 by 3,
      mutable.ArrayBuffer(Red),
      mutable.LinkedHashMap((1 to 40).map(n => n.toString -> List(n)): _*),
      mutable.LinkedHashSet(3, 1, 2),
      mutable.BitSet(1, 99)
    ),
    "Java collections" -> Seq(
      new java.util.ArrayList(List(1, 2).asJava),
      java.util.List.of("a", "b"),
      java.util.Arrays.asList("a", "b"),
      new java.util.TreeMap[String, Any](Map[String, Any]("b" -> Red, "a" -> Box(1)).asJava),
      java.util.EnumSet.of(TimeUnit.DAYS)
    ),
    "numbers and times" -> Seq(
      BigInt(2).pow(100),
      BigDecimal("1.500"),
      new java.math.BigDecimal("-1E+3"),
      stamp,
      new java.sql.Date(-99999999999999L),
      stamp.toInstant,
      java.time.LocalDate.MIN,
      java.time.ZonedDateTime.parse("2021-11-07T01:30-05:00[America/New_York]"),
      java.util.UUID.fromString("00000000-0000-0001-0000-000000000002")
    ),
    "classes, class tags and rows" -> Seq(
      classOf[Runnable],
      classOf[Int],
      classTag[Person],
      Row(1, Seq("a")),
      new GenericRowWithSchema(Array[Any](1), StructType.fromDDL("a int"))
    )
  )

  for (format <- Seq("kryo", "java")) {
    for ((what, samples) <- values)
      test(s"$format keeps the values and classes of $what") {
        assert(RoundTrip(objects(format), samples).map(exactly) == samples.map(exactly))
      }

    test(s"$format keeps the identity of singletons, alone and inside collections") {
      val all =
        Seq[AnyRef](Red, None, Weekday.Tuesday, TimeUnit.DAYS, Symbol("s"), Interned.all("a"))
      assert(RoundTrip(objects(format), all).corresponds(all)(_.asInstanceOf[AnyRef] eq _))
      assert(one(format, mutable.Queue(all ++ all: _*)).corresponds(all ++ all)(_ eq _))
      assert(one(format, (all ++ all).toList).corresponds(all ++ all)(_ eq _))
    }

    test(s"$format keeps a map's default and keys that hash by identity") {
      assert(one(format, Map(1 -> 2).withDefaultValue(7))(3) == 7)
      val byUnit = TimeUnit.values().map(unit => unit -> unit.name).toMap
      assert(one(format, byUnit)(TimeUnit.HOURS) == "HOURS")
    }

    test(s"$format keeps shared and cyclic references within a row") {
      val root = new Node("root")
      root.children = (1 to 6).map(n => n.toString -> new Node(n.toString)).toMap
      root.children.values.foreach(_.parent = root)
      val (copy, again) = one(format, (root, root))
      assert((copy eq again) && copy.children.size == 6)
      assert(copy.children.values.forall(_.parent eq copy))
    }

    test(s"$format honours writeObject, writeReplace and Externalizable") {
      assert(one(format, new SelfWriting("t")).thread.getName == "t")
      assert(one(format, new Replaced(7)).id == 7)
      assert(one(format, mutable.Queue(new Replaced(7))).head.id == 7)
      assert(one(format, new External("e")).text == "e")
    }

    test(s"$format keeps the fields of a collection's subclass") {
      val tagged = new Tagged("tag")
      tagged.add("item")
      val copy = one(format, tagged)
      assert(copy.tag == "tag" && copy.asScala == Seq("item"))
    }

    test(s"$format lets a transient lazy val compute itself again") {
      val original = new WithLazyHandle(3)
      assert(original.handle.getName == "handle 3" && original.hiddenName == "hidden 3")
      val copy = one(format, original)
      assert(copy.handle.getName == "handle 3" && copy.hiddenName == "hidden 3")
    }

    for (
      (what, value, reason) <- Seq[(String, Any, String)](
        ("a lambda", Box(lambda), "lambda of sparkdtc.internal.format.Specimens"),
        ("a lambda in a collection", mutable.Queue(lambda), "lambda of"),
        ("an anonymous class", List(anonymous), "anonymous or local class"),
        ("a local class", local, "anonymous or local class"),
        ("the Class of a local class", local.getClass, "anonymous or local class"),
        ("an object inside a trait", Colours.Blue, "declared inside a class or trait"),
        ("the Class of an RDD", classOf[org.apache.spark.rdd.RDD[_]], "belongs to one run"),
        ("a thread", Box(new Thread("t")), "java.lang.Thread, which is not Serializable")
      )
    ) test(s"$format refuses $what")(assert(refusal(format, value).contains(reason)))

    // Kryo marks the end of a name in its last letter, which these names share.
    def teamAs(start: String): Any = {
      val written = RoundTrip.encode(objects(format), Seq(Team(null, (1, 2L))))
      val plain = new String(Compression.input(PartInput(written)).readAllBytes(), ISO_8859_1)
      val renamed = Zstd.compress(plain.replace("$Tea", "$" + start).getBytes(ISO_8859_1))
      RoundTrip.decode(objects(format), renamed).head
    }

    test(s"$format decodes into a class that gained a method, but not one with other fields") {
      assert(teamAs("Tra") == Tram(null, (1, 2L)))
      val error = intercept[java.io.InvalidClassException](teamAs("Ter"))
      assert(error.getMessage.contains("its fields have changed"))
    }

    test(s"$format loads classes by the thread's context loader") {
      val bytes = RoundTrip.encode(objects(format), Seq(Box(1)))
      val asked = mutable.Set.empty[String]
      val thread = Thread.currentThread()
      val original = thread.getContextClassLoader
      thread.setContextClassLoader(new ClassLoader(getClass.getClassLoader) {
        override def loadClass(name: String, resolve: Boolean): Class[_] = {
          asked += name
          super.loadClass(name, resolve)
        }
      })
      try assert(RoundTrip.decode(objects(format), bytes) == Seq(Box(1)))
      finally thread.setContextClassLoader(original)
      assert(asked(classOf[Box].getName))
    }
  }

  for (format <- RoundTrip.Formats)
    test(s"$format writes each record as it was when the iterator reuses one object") {
      val reused = Counter(0, Array(0))
      val produced = Iterator.range(1, 4).map { n =>
        reused.count = n
        reused.bytes(0) = n.toByte
        // The null column makes Avro and Parquet hold the rows back.
        (reused, null)
      }
      val read =
        RoundTrip.lazily[Any](objects(format), produced).map(_.asInstanceOf[(Counter, Null)]._1)
      assert(read.map(row => (row.count, row.bytes.head.toInt)) == Seq(1 -> 1, 2 -> 2, 3 -> 3))
    }

  test("a mutable map keeps its entries, and with kryo their order") {
    val map = mutable.HashMap((1 to 40).map(n => n.toString -> List(n)): _*)
    assert(one("java", map) == map && exactly(one("kryo", map)) == exactly(map))
  }

  test("kryo is the automatic format for objects") {
    assert(Codecs.forObjects[String](None).map(_.format) == Right("kryo"))
  }

  test("an unknown format is a reason that lists the known ones") {
    assert(Codecs.forObjects[String](Some("orc")).left.exists(_.contains("avro or parquet")))
  }

  test("kryo keeps classes that are not Serializable, inside collections too") {
    val table = (1 to 9).map(id => id -> new KryoOnly(id, Plain)).toMap
    val copy = one("kryo", new KryoOnly(0, table)).inner.asInstanceOf[Map[Int, KryoOnly]]
    assert(copy(9).id == 9 && (copy(9).inner.asInstanceOf[AnyRef] eq Plain))
    assert(refusal("java", table).contains("KryoOnly, which is not Serializable"))
  }

  test("kryo keeps the state that Java serialization skips, and java refuses it") {
    val derived = new Derived
    derived.inherited = 5
    assert(one("kryo", derived).inherited == 5)
    assert(refusal("java", derived).contains("Derived.inherited"))
    assert(one("kryo", mutable.Queue(new WithTransient("warm"))).head.cache == "warm")
    assert(refusal("java", new WithTransient("warm")).contains("WithTransient.cache"))
    assert(one("java", new WithTransient(null)).cache == null)
  }

  test("kryo keeps a field that the class's own writeObject forgets") {
    val original = new SelfWriting("t")
    original.forgotten = 9
    assert(one("kryo", mutable.Queue(original)).head.forgotten == 9)
  }

  test("kryo keeps the order of mutable hash tables, which their own serialization changes") {
    val tables = for (size <- Seq(0, 11, 12, 24); removed <- Seq(0, 200)) yield {
      val keys = (0 until size + removed).map(n => s"key $n")
      val (map, set) = (mutable.HashMap.empty[String, Int], mutable.HashSet.empty[String])
      val (jdkMap, jdkSet) = (new java.util.HashMap[String, Int], new java.util.HashSet[String])
      for (table <- Seq(map, jdkMap.asScala)) {
        keys.foreach(table(_) = 1)
        keys.drop(size).foreach(table.remove)
      }
      for (table <- Seq(set, jdkSet.asScala)) {
        keys.foreach(table.add)
        keys.drop(size).foreach(table.remove)
      }
      (map, set, jdkMap, jdkSet)
    }
    assert(RoundTrip[Any](objects("kryo"), tables).map(exactly) == tables.map(exactly))
  }

  test("kryo keeps the bits of a NaN") {
    val bits = 0xfff8000000000123L
    val copy = one("kryo", Array(java.lang.Double.longBitsToDouble(bits))).head
    assert(java.lang.Double.doubleToRawLongBits(copy) == bits)
  }

  test("kryo refuses what it could not read back") {
    val itself = mutable.ArrayBuffer.empty[Any]
    itself += Box(itself)
    assert(refusal("kryo", itself).contains("holds itself"))
    assert(refusal("kryo", (1 to 600).foldLeft[Any](0)((inner, _) => Box(inner))).contains("deep"))
  }

  for (format <- Seq("avro", "parquet")) {
    for (
      (what, samples) <- Seq[(String, Seq[Any])](
        "pairs of a word and a count" -> Seq("a" -> 1, (null, 2), "\u0000\ud83d\ude00" -> -3),
        "specialised tuples" -> Seq((1, 2.0), (Int.MinValue, -0.0)),
        "unspecialised tuples" -> Seq(Tuple2[Any, Any](1, 2)),
        "every primitive" -> Seq((true, 1.toByte, 2.toShort, 0xd800.toChar, 3L, 4f, Double.NaN)),
        "strings and nulls" -> Seq(null, "", "a"),
        "only nulls" -> Seq(null, null),
        "byte arrays" -> Seq(Array[Byte](1, 2), Array[Byte]()),
        "options" -> Seq(None, Some(1 -> "a")),
        "nested case classes" ->
          Seq(
            Team(null, null),
            Team(Person("a", 1, None), (1, 2L)),
            Team(Person("", 2, Some("b")), null)
          )
      )
    ) test(s"$format keeps the values and classes of $what") {
      assert(RoundTrip(objects(format), samples).map(exactly) == samples.map(exactly))
    }

    test(s"$format keeps a val in the body of a case class") {
      val original = Meters(1.5)
      assert(one(format, original).label == original.label)
    }

    for (
      (what, samples, reason) <- Seq[(String, Seq[Any], String)](
        ("a lone surrogate", Seq("a" + 0xdc00.toChar), "lone surrogate"),
        ("two classes in a column", Seq[Any](1, 2L), "both java.lang.Integer and java.lang.Long"),
        ("two classes of tuple", Seq((1, 2), Tuple2[Any, Any](1, 2)), "both scala.Tuple2$mcII$sp"),
        ("a null among tuples", Seq(null, (1, 2)), "a null among"),
        ("null beside None", Seq(Box(null), Box(None)), "both null and None"),
        ("Some(None)", Seq(Some(None)), "Some(None)"),
        ("a collection", Seq(Box(List(1))), "it takes primitives"),
        ("a case object", Seq(Red), "it takes primitives"),
        ("a local class", Seq(local), "anonymous or local class"),
        ("a type that shows late", Seq.fill[Any](10000)(null) :+ 1, "thousands of nulls")
      )
    ) test(s"$format refuses $what")(assert(refusal(format, samples: _*).contains(reason)))
  }

  for (size <- Seq(0, 1, 131071, 131072, 131073, 400000); piece <- Seq(1, 65536, 400000))
    test(s"compression keeps $size bytes that come $piece at a time") {
      val bytes = Array.tabulate(size)(at => (at * at >> 5).toByte)
      val target = new java.io.ByteArrayOutputStream
      val out = Compression.output(target)
      bytes.grouped(piece).foreach(some => out.write(some))
      out.close()
      out.close()
      assert(Compression.input(PartInput(target.toByteArray)).readAllBytes().sameElements(bytes))
    }
}
