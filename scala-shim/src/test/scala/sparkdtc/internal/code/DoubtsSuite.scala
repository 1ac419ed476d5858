package sparkdtc.internal.code

import sparkdtc.internal.key.Doubt.{Effect, External, Opaque, Volatile}

class DoubtsSuite extends EditTable {
  private def task(body: String) = s"(s: String) => { $body }"
  private def block(body: String) =
    s"""import org.apache.spark._, sql._
      val spark: SparkSession = null; val data: rdd.RDD[Int] = null; val df: DataFrame = null
      val graph: graphx.Graph[Int, Int] = null; () => { $body }"""
  private def sharing(members: String, body: String) =
    s"""import scala.collection.mutable; object C { $members }
      object Main { def step: Any = ${task(body)} }"""

  doubts(
    Volatile,
    task("System.nanoTime") -> "clock",
    task("new java.util.Date") -> "clock",
    task("java.time.LocalDate.now") -> "clock",
    task(
      "(() => java.time.Instant.now): java.util.function.Supplier[java.time.Instant]"
    ) -> "clock",
    task("java.time.LocalDate.now(java.time.Clock.systemUTC)") -> "clock",
    task("val c = java.util.Calendar.getInstance; if (s.isEmpty) c.clear(); c.getTime") -> "clock",
    """import java.time._; val c = Clock.offset(Clock.systemUTC, Duration.ofDays(1))
      () => c.millis""" ->
      "clock",
    task("math.random()") -> "seed",
    task("scala.util.Random.nextInt()") -> "seed",
    task("new scala.util.Random().nextInt()") -> "seed",
    task("java.util.UUID.randomUUID") -> "seed",
    task("java.util.concurrent.ThreadLocalRandom.current.nextInt") -> "seed",
    task("System.identityHashCode(s)") -> "identity",
    task("org.apache.spark.TaskContext.get().taskAttemptId()") -> "identity",
    "val r: scala.util.Random = scala.util.Random; (x: Int) => r.nextInt()" -> "seed",
    "val r = new java.util.Random(0x7a3f19c2d4e6L); (x: Int) => r.nextInt()" -> "seed",
    sharing("val r = new scala.util.Random(1)", "C.r.nextInt()") -> "C.r",
    sharing("val start = System.nanoTime", "C.start") -> "clock",
    block("data.sample(false, 0.1)") -> "seed",
    block("data.randomSplit(Array(1, 2))") -> "seed",
    block("df.sample(0.1)") -> "seed",
    block("functions.rand()") -> "seed",
    block("graph.pickRandomVertex()") -> "seed",
    block("graphx.util.GraphGenerators.logNormalGraph(null, 9)") -> "seed"
  )

  doubts(
    External,
    task("sys.env.get(s)") -> "environment",
    task("sys.props(s)") -> "property",
    task("Integer.getInteger(s)") -> "property",
    sharing(
      """val home = System.getenv("HOME"); val dir = home + "/x"""",
      "C.dir"
    ) -> "environment",
    sharing("""lazy val home = sys.env("HOME")""", "C.home") -> "environment",
    task("scala.io.Source.fromFile(s).mkString") -> "file",
    task("new java.io.FileReader(s)") -> "file",
    task("new java.io.File(s).exists") -> "file",
    task("java.nio.file.Files.readString(java.nio.file.Paths.get(s))") -> "file",
    task("new java.util.Scanner(new java.io.File(s))") -> "file",
    task(
      "new com.fasterxml.jackson.databind.ObjectMapper().readTree(new java.io.File(s))"
    ) -> "file",
    task("new org.apache.hadoop.fs.Path(s).getFileSystem(null)") -> "file",
    task("org.json4s.jackson.JsonMethods.parse(new java.io.File(s))") -> "file",
    """val files = Seq(new java.io.File("a"))
      (x: Int) => org.json4s.jackson.JsonMethods.parse(files(x))""" -> "file",
    task("new java.net.Socket(s, 1)") -> "network",
    task("new java.net.URL(s).openStream") -> "network",
    task("java.sql.DriverManager.getConnection(s)") -> "database",
    task("import scala.sys.process._; s.!!") -> "process",
    task("org.apache.spark.SparkFiles.get(s)") -> "Spark's state",
    task("org.apache.spark.TaskContext.get().getLocalProperty(s)") -> "Spark's state",
    task("getClass.getResourceAsStream(s)") -> "resource",
    """class In(s: String) extends java.io.FileInputStream(s)
      object Main { def step: Any = (s: String) => new In(s) }""" -> "file",
    block("spark.sparkContext.appName") -> "Spark's state",
    block("""spark.conf.get("spark.app.name")""") -> "Spark's state",
    block("""spark.conf.get("spark.sql.warehouse.dir")""") -> "Spark's state",
    block("spark.sql(\"select '$" + "{env:HOME}'\")") -> "environment",
    ("val query = Seq(\"select '$" + "{system:a}'\").head; " + block("spark.sql(query)")) ->
      "property",
    block("""data.pipe("cat")""") -> "process",
    block("""spark.catalog.tableExists("t")""") -> "Spark's state"
  )

  doubts(
    Effect,
    task("new java.io.PrintWriter(s)") -> "writes a file",
    task("new java.io.File(s).delete()") -> "writes a file",
    task("java.nio.file.Files.writeString(null, s)") -> "writes a file",
    task("System.setProperty(s, s)") -> "JVM",
    "val a: org.apache.spark.util.LongAccumulator = null; (x: Int) => a.add(1)" -> "accumulator",
    sharing("var n = 0", "C.n += 1") -> "C.n",
    sharing("val n = new java.util.concurrent.atomic.AtomicLong", "C.n.incrementAndGet") -> "C.n",
    sharing("val b = mutable.Buffer[String]()", "C.b += s") -> "C.b",
    sharing("val b = mutable.Buffer[String]()", "val b = C.b; s.foreach(_ => b += s)") -> "C.b",
    sharing("val b = mutable.Buffer[String]()", "Option(C.b).foreach(_ += s)") -> "C.b",
    sharing("val b = mutable.Buffer[String]()", "Seq(C.b).foreach(_ += s)") -> "C.b",
    sharing("val b = mutable.Buffer[String]()", "val p = (C.b, 1); p._1 += s") -> "C.b",
    sharing("val b = List(mutable.Buffer(1))", "C.b.foreach(_.clear())") -> "C.b",
    sharing("val a = Array(1)", "C.a(0) = 2") -> "C.a",
    sharing("val a = Array(Array(1))", "java.util.Arrays.fill(C.a(0), 1)") -> "C.a",
    sharing("val m = mutable.Map[String, Int]()", "C.m.getOrElseUpdate(s, 1)") -> "C.m",
    sharing("class N { var n = 0; def up() = n += 1 }; val n = new N", "C.n.up()") -> "C.n",
    sharing(
      """val q = new java.util.ArrayList[String]
        class W(l: java.util.List[String]) { def go = l.add(null) }""",
      "new C.W(C.q).go"
    ) -> "C.q",
    sharing("class B { var n = 0 }; object D extends B", "C.D.n = 1") -> "C.D",
    sharing("val next = { var n = 0; () => { n += 1; n } }", "C.next()") -> "a var in C",
    sharing("val ids = Iterator.from(0)", "C.ids.next()") -> "C.ids",
    sharing("var n = 0; val f = (x: Int) => n += x", "C.f(1)") -> "C.n",
    sharing(
      "val b = mutable.Buffer(1); object P { val k = { b += 2; 1 }; def f = 1 }",
      "C.P.f + C.b.sum"
    ) -> "C.b",
    "var n = 0; () => n += 1" -> "block",
    "val b = scala.collection.mutable.Buffer(1); () => Seq(1).foreach(b += _)" -> "block",
    """class S extends org.scalatest.funsuite.AnyFunSuite { var n = 0; def block = () => n += 1 }
      object Main { def step: Any = new S().block }""" -> "block",
    block("""df.write.parquet("x")""") -> "writes data",
    block("""data.saveAsTextFile("x")""") -> "writes data",
    block("""df.createOrReplaceTempView("v")""") -> "session",
    block("""spark.conf.set("a", "b")""") -> "session",
    block("""spark.udf.register("f", (x: Int) => x)""") -> "session"
  )

  doubts(
    Opaque,
    task("Class.forName(s)") -> "reflection",
    task("s.getClass.getMethod(s).invoke(s)") -> "reflection",
    task("s.asInstanceOf[{ def size: Int }].size") -> "reflection",
    task("new Exception().getStackTrace") -> "line numbers",
    "trait T { def f: Int }; " + block("spark.sparkContext.objectFile[T](null).map(_.f)") ->
      "object file",
    "val t = new Thread; (x: Int) => t" -> "java.lang.Thread",
    "val f: java.util.function.IntSupplier = () => 1; () => f.getAsInt" -> "not serialisable",
    "object N { @native def f(): Int }; object Main { def step: Any = () => N.f() }" -> "native"
  )

  trusts(
    "regexes",
    sharing("""val R = "(a+)".r""", """s match { case C.R(a) => a.replaceAll("a", "") }""")
  )
  trusts(
    "java.time",
    sharing(
      """val f = java.time.format.DateTimeFormatter.ofPattern("yyyy")""",
      "java.time.LocalDate.parse(s, C.f).atStartOfDay(java.time.ZoneId.systemDefault).plusDays(1)"
    )
  )
  trusts(
    "a fixed clock, and a calendar that is set",
    """import java.time._; val clock = Clock.fixed(Instant.EPOCH, ZoneOffset.UTC)
      (n: Long) => { val c = java.util.Calendar.getInstance; c.setTimeInMillis(n)
        LocalDate.now(clock) }"""
  )
  trusts(
    "Jackson",
    sharing(
      """import com.fasterxml.jackson._; case class P(n: Int)
        val mapper = new databind.ObjectMapper
        mapper.registerModule(module.scala.DefaultScalaModule)""",
      """C.mapper.readTree(s).get("a").asInt + C.mapper.readValue(s, classOf[C.P]).n"""
    )
  )
  trusts(
    "a captured Jackson mapper",
    """import com.fasterxml.jackson._
      val mapper = new databind.ObjectMapper().registerModule(module.scala.DefaultScalaModule)
      (s: String) => mapper.readTree(s)"""
  )
  trusts(
    "captured json4s formats",
    """import org.json4s._; implicit val formats: Formats = DefaultFormats + NoTypeHints
      (s: String) => jackson.JsonMethods.parse(s).extract[Map[String, Int]]"""
  )
  trusts(
    "logging and printing",
    sharing(
      "@transient lazy val log = org.slf4j.LoggerFactory.getLogger(getClass)",
      """C.log.info(s); println(s); System.err.printf("%s", s); new Error().printStackTrace()"""
    )
  )
  trusts(
    "Spark's logging trait",
    """object C extends org.apache.spark.internal.Logging { def f(s: String) = logInfo(s) }
      object Main { def step: Any = (s: String) => C.f(s) }"""
  )
  trusts(
    "streams in memory, and files as names",
    task(
      """val w = new java.io.StringWriter; new java.io.PrintWriter(w).print(s)
      new java.io.File(s).getName + java.net.URLDecoder.decode(s, "UTF-8") +
        java.sql.Date.valueOf(s) + new java.net.URL(s).getHost +
        s.getBytes(java.nio.charset.StandardCharsets.UTF_8) + sys.error(s)"""
    )
  )
  trusts(
    "a seeded generator",
    task("new scala.util.Random(org.apache.spark.TaskContext.getPartitionId()).shuffle(s.toList)")
  )
  trusts(
    "a captured generator with a seed",
    "val r = new scala.util.Random(7); (x: Int) => r.nextInt()"
  )
  trusts(
    "changes to a task's own state",
    "var n = 0; val b = scala.collection.mutable.Buffer(1); (x: Int) => { n += 1; b += x }"
  )
  trusts(
    "changes to a copy of shared state",
    sharing(
      """val a = Array(1); val m = mutable.Map("a" -> "b"); val stop = List("a")""",
      """val copy = C.a.clone; copy(0) = 1; C.a.map(_ + 1)(0) = 2; val b = C.m.toBuffer; b.clear()
        C.m.iterator.next(); C.stop.foldLeft(mutable.Set[String]())(_ += _)
        var t = C.a; s.foreach(_ => t = t.reverse); Array(C.a, C.a)(0) = copy; t"""
    )
  )
  trusts(
    "a block that loops over Spark's API",
    block("""var r = data.sample(false, 0.1, 7); var i = 0
      while (r.count() > i) { r = r.map(_ + i).cache(); i += 1 }
      spark.conf.get("a"); df.sample(0.1, 7).withColumn("r", functions.rand(7))
      spark.read.option("a", "b").csv("x"); spark.sparkContext.textFile("x")
      graphx.GraphLoader.edgeListFile(spark.sparkContext, "x").pageRank(0.1).vertices""")
  )
  trusts(
    "a block whose tasks change their copy of a capture",
    block("val b = seen; data.map(x => b += x)")
      .replace("val spark", "val seen = scala.collection.mutable.Buffer(1); val spark")
  )

  private val indirect = program(
    """object Parse {
        def stamp(s: String) = s + System.currentTimeMillis }
      object Main { def step: Any = (s: String) => Parse.stamp(s) }"""
  )
  test("a reason names the cause, the user's line and the next step") {
    assert(
      Snippets.key(indirect, before).doubts.map(_.reason) == Seq(
        "step 1 reads the clock: Parse.stamp (Job.scala:2) calls System.currentTimeMillis. " +
          "Use a seed or a fixed value, or pass freeze = true to keep the first result"
      )
    )
  }

  private val frozen = program(
    "val r = new java.security.SecureRandom; (x: Int) => r.nextInt(«1¦2»)"
  )
  test("a doubted key is still stable and still follows edits, so that it can be frozen") {
    val digests = Seq(before, before, after).map(Snippets.key(frozen, _).digest)
    assert(digests(0) == digests(1) && digests(1) != digests(2))
  }
}
