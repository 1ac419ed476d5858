package sparkdtc.internal.code

class CodeEditsSuite extends EditTable {
  keeps("comments and shifted lines", "«¦\n// note\n\n»(x: Int) => { «¦\n\n»x + 1 }")
  keeps("renamed locals", "val «a¦b» = 3; (x: Int) => { val «y¦z» = x * «a¦b»; «y¦z» + 1 }")
  keeps(
    "a lambda added above",
    "«¦Seq(1).map(_ + 9);» (s: String) => s.split(' ').map(_.trim).count(_.nonEmpty)"
  )
  keeps(
    "a move to another method",
    "object Main { def «one¦two» = (s: String) => s.map(_.toUpper); def step: Any = «one¦two» }"
  )
  keeps(
    "an unrelated method",
    """object P { def f(x: Int) = x + 1; def g = «1¦Seq(2).map(_ + 1)»; «¦def h = 3» }
      object Main { def step: Any = (x: Int) => P.f(x) }"""
  )
  keeps(
    "an unrelated method of a captured class",
    """class P(n: Int) extends Serializable { def f = n; «¦def g = System.nanoTime» }
      object Main { def step: Any = { val p = new P(1); (x: Int) => p.f + x } }"""
  )
  keeps(
    "renumbered partial functions, local defs and local lazy vals",
    """«¦{ def twice(i: Int) = i; lazy val c = 1; Seq(1).collect { case 1 => twice(c) } };»
      val «k¦m» = 2
      val pf: PartialFunction[Int, Int] = { case x if x > «k¦m» =>
        def twice(i: Int): Int = if (i > 9) i else twice(i * 2)
        lazy val c = twice(x)
        Seq(c).collect { case 4 => «k¦m» }.sum
      }
      pf"""
  )
  keeps(
    "a renumbered anonymous class",
    """«¦new Runnable { def run() = () };»
      new Ordering[Int] { def compare(a: Int, b: Int) = b - a }"""
  )
  keeps(
    "a shifted assertion",
    "«¦\n\n»(x: Int) => org.scalatest.Assertions.assert(x > 0)"
  )

  changes("a constant", "(x: Int) => x + «1¦2»")
  changes("an operator", "(x: Int) => x «+¦-» 1")
  changes("the sign of a zero", "(x: Double) => x * «0.0¦-0.0»")
  changes("the type of a constant", "(x: Int) => «1¦1L»: Any")
  changes("the text around an interpolation", """(x: Int) => s"«a¦b»$x" """)
  changes("a nested lambda", "(xs: Seq[Seq[Int]]) => xs.map(_.map(_ + «1¦2»))")
  changes(
    "the exception caught",
    "(s: String) => try s.toInt catch { case _: «Error¦Exception» => 0 }"
  )
  changes(
    "a case of a switch",
    "(x: Int) => x match { case 1 => 5; case «20¦30» => 6; case _ => 7 }"
  )
  changes(
    "two lambdas swapped",
    "(xs: Seq[Int]) => xs.map(«_ + 1¦_ * 2»).map(«_ * 2¦_ + 1»)"
  )
  changes(
    "two captured variables swapped",
    """val (a, b) = (1, 2)
      val pf: PartialFunction[Int, Int] = { case x if x > a + b => «a - b¦b - a» }; pf"""
  )
  changes(
    "a helper three calls deep, in a cycle",
    """object A { def f(x: Int): Int = B.g(x) }; object B { def g(x: Int): Int = C.h(x) }
      object C { def h(x: Int): Int = if (x > «1¦2») A.f(x - 1) else x }
      object Main { def step: Any = (x: Int) => A.f(x) }"""
  )
  changes(
    "two bodies swapped",
    """object P { def f(x: Int) = x + «1¦2»; def g(x: Int) = x + «2¦1» }
      object Main { def step: Any = (x: Int) => P.f(x) - P.g(x) }"""
  )
  changes(
    "a default argument",
    """object P { def f(x: Int, by: Int = «1¦2») = x + by }
      object Main { def step: Any = (x: Int) => P.f(x) }"""
  )
  changes(
    "an extension method",
    """object P { implicit class R(val x: Int) extends AnyVal { def up = x + «1¦2» } }
      object Main { import P._; def step: Any = (x: Int) => x.up }"""
  )

  private val rules = """trait Rule extends Serializable { def base = 1; def apply(x: Int): Int }
    class A extends Rule { def apply(x: Int) = x + base }"""
  private def using(rule: String) =
    s"; object Main { def step: Any = { val r: Rule = $rule; (x: Int) => r(x) } }"
  changes(
    "the subclass captured",
    rules + "; class B extends Rule { def apply(x: Int) = x + base }" + using("new «A¦B»")
  )
  changes("an override's body", rules.replace("x + base", "x «+¦-» base") + using("new A"))
  changes("a trait's method", rules.replace("= 1", "= «1¦2»") + using("new A"))
  changes(
    "a new override",
    rules + "; class B extends A { «¦override def base = 2» }" + using("new B")
  )
  changes(
    "a trait's method behind a lambda",
    rules
      .replace("= 1", "= «1¦2»")
      .replace("x + base }", "x }") + using("x => x").replace("r(x)", "r(x) + r.base")
  )
  keeps(
    "a subclass that is never made",
    rules + "; class B extends Rule { def apply(x: Int) = «1¦2» }" + using("new A")
  )
  changes(
    "an override in a class made after the call was seen",
    """trait S { def f: Int }; class T extends S { def f = «1¦2» }
      object M { def use(s: S) = s.f; def deep = deeper; def deeper: S = new T }
      object Main { def step: Any = (x: Int) => M.use(null) + M.use(M.deep) }"""
  )
  changes(
    "the order of stacked traits",
    """trait B { def f = 1 }; trait X extends B { override def f = super.f + 1 }
      trait Y extends B { override def f = super.f * 3 }; class C extends «X with Y¦Y with X»
      object Main { def step: Any = (x: Int) => (new C: B).f }"""
  )
  changes(
    "a supertype that a match tests",
    """trait T; class C «¦extends T»
      object Main { def step: Any = (x: Int) => (new C: Any).isInstanceOf[T] }"""
  )
  changes(
    "the arguments that an override hands to a library's trait",
    """class O extends Ordering[String] { def compare(a: String, b: String) = a.compareTo(b)
        override def lt(a: String, b: String) = super.lt(«a, b¦b, a») }
      object Main { def step: Any = new O }"""
  )
  changes(
    "a specialised method",
    """class Box[@specialized(Int) T](t: T) { def pick(u: T): T = «t¦u» }
      object Main { def step: Any = (x: Int) => new Box(1).pick(x) }"""
  )
  changes(
    "a hashCode that only Spark calls",
    """class K(n: Int) { override def hashCode = n % «2¦3» }
      object Main { def step: Any = (x: Int) => new K(x) }"""
  )
  changes(
    "a partitioner's function",
    """new org.apache.spark.Partitioner {
        def numPartitions = 2; def getPartition(key: Any) = key.hashCode & «1¦0» }"""
  )
  changes(
    "an aggregator's zero",
    """import org.apache.spark.sql._
      object Sum extends expressions.Aggregator[Int, Int, Int] {
        def zero = «0¦1»; def reduce(a: Int, b: Int) = a + b; def merge(a: Int, b: Int) = a + b
        def finish(a: Int) = a
        def bufferEncoder = Encoders.scalaInt; def outputEncoder = Encoders.scalaInt }
      object Main { def step: Any = Sum }"""
  )
  changes("a function inside Scala's own ordering", "Ordering.by((x: Int) => x % «2¦3»).reverse")
  changes(
    "a method that only Hadoop calls, in a class that is only named",
    """class W extends org.apache.hadoop.io.Writable { var n = 0
        def write(out: java.io.DataOutput) = ()
        def readFields(in: java.io.DataInput) = n = in.readInt + «1¦2» }
      object Main { def step: Any = classOf[W] }"""
  )
  changes(
    "a serialisation hook",
    """class C(var n: Int) extends Serializable {
        private def readObject(in: java.io.ObjectInputStream): Unit = n = «1¦2» }
      object Main { def step: Any = new C(0) }"""
  )

  for (
    (edit, field) <- Seq(
      "added" -> "a: Int«¦, b: Int»",
      "renamed" -> "«a¦b»: Int",
      "retyped" -> "a: «Int¦Long»",
      "retyped inside" -> "a: Seq[«String¦BigInt»]"
    )
  ) {
    changes(
      s"a field $edit in a class that is only named",
      s"""case class In($field); case class Out(in: Option[In])
        object Main { def step: Any = scala.reflect.classTag[Out] }"""
    )
  }
  changes(
    "an erased field type behind a type tag",
    """object Types { case class C(a: Option[«Int¦Long»]) }
      object Main { def step: Any = () => org.apache.spark.sql.Encoders.product[Types.C] }"""
  )
  changes(
    "a captured type tag",
    """case class C(«a¦b»: Int)
      object Main { def step: Any = scala.reflect.runtime.universe.typeTag[Seq[C]] }"""
  )
  changes(
    "a getter that only Jackson calls",
    """class Bean { def getSize = «1¦2» }
      object Main { def step: Any = (x: Int) =>
        new com.fasterxml.jackson.databind.ObjectMapper().writeValueAsString(new Bean) }"""
  )
  changes(
    "a Jackson annotation",
    """class Bean { @com.fasterxml.jackson.annotation.JsonProperty("«a¦b»") def size = 1 }
      object Main { def step: Any = (x: Int) =>
        new com.fasterxml.jackson.databind.ObjectMapper().writeValueAsString(new Bean) }"""
  )
  changes(
    "a default that only json4s uses",
    """import org.json4s._; case class C(a: Int = «1¦2»)
      object Main { implicit val formats: Formats = DefaultFormats
        def step: Any = (s: String) => jackson.JsonMethods.parse(s).extract[C].a }"""
  )

  changes(
    "a class that only a TypeReference names",
    """import com.fasterxml.jackson._; class Bean { var n = 0; def setN(v: Int) = n = v + «1¦2» }
      object Main { def step: Any = (s: String) => new databind.ObjectMapper()
        .readValue(s, new core.`type`.TypeReference[java.util.List[Bean]] {}) }"""
  )
  changes(
    "the number in the name of a local class, which stored rows carry",
    """«¦{ case class L(s: String); L("") };»
      class L(val n: Int); (x: Int) => new L(x)"""
  )

  private def suite(members: String, block: String, mixin: String = "") =
    s"""class S extends org.scalatest.funsuite.AnyFunSuite $mixin { $members
        def block: () => Any = () => $block }
      object Main { def step: Any = new S().block }"""
  keeps(
    "another test, and a field that a block does not read",
    suite(
      """val n = 1; val m = «1¦2»; «¦lazy val z = 1;»
        test("t") { assert(System.nanoTime > «0¦1») }""",
      "n"
    )
  )
  keeps(
    "another test of a serialisable suite",
    suite("""val n = 1; test("«a¦b»") { Seq(1).map(_ + «1¦2») }""", "n", "with Serializable")
  )
  changes("a suite's field that a block reads", suite("val n = «1¦2»; def f = n", "f"))
  changes("a suite's function that a block calls", suite("val f = (x: Int) => x + «1¦2»", "f(1)"))
  changes("a suite's lazy val", suite("lazy val n = «1¦2»", "n"))

  changes(
    "the settings in a suite's session, whose reads of the environment are no doubt",
    suite(
      """lazy val spark = org.apache.spark.sql.SparkSession.builder()
        .master(sys.env("MASTER")).config("a", «1¦2»).getOrCreate()""",
      "spark.range(1)"
    )
  )

  private val explained = program(
    """object Parse {
        val limit = «1¦2»
        def clean(s: String) = s.take(limit) + "«a¦b»"
        def same(s: String) = s }
      object Main {
        def step: Any = (s: String) => Parse.same(Parse.clean(s)) * «1¦2» }"""
  )
  test("components name what changed, and where") {
    val changed = certain(explained, after).components.diff(certain(explained, before).components)
    assert(
      changed.map(component => component.name -> component.site.get).toSet == Set(
        "Parse.limit" -> "Job.scala:2",
        "Parse.clean" -> "Job.scala:3",
        "closure in Main.step for step 1" -> "Job.scala:6"
      )
    )
  }

  private val chain = program(
    (0 until 1500)
      .map(n => s"def f$n(x: Int): Int = f${n + 1}(x)")
      .mkString("object C {\n", "\n", "") +
      "; def f1500(x: Int) = x + «1¦2» }; object Main { def step: Any = (x: Int) => C.f0(x) }"
  )
  test("a long call chain needs no deep stack") {
    var digests = Seq.empty[String]
    val classes = Seq(before, after)
    val walk: Runnable = () => digests = classes.map(certain(chain, _).digest)
    val thread = new Thread(null, walk, "small stack", 256 * 1024)
    thread.start()
    thread.join()
    assert(digests.distinct.size == 2)
  }
}
