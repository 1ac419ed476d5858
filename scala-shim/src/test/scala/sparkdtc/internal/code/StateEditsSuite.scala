package sparkdtc.internal.code

class StateEditsSuite extends EditTable {
  private def reading(members: String, read: String, setUp: String = "", parents: String = "") =
    s"""import scala.collection.mutable
      object C $parents { $members }
      object Main { def step: Any = { $setUp; (x: Int) => $read } }"""

  changes("an object's val", reading("val n = «1¦2»", "C.n"))
  changes("a val behind a val", reading("val a = «1¦2»; val b = if (a > 0) a else 0", "C.b"))
  changes("a val in a pattern", reading("val (a, b) = (1, «1¦2»)", "C.b"))
  changes("the order of two vals", reading("«val a = 1;¦» val b: Int = a«¦; val a = 1»", "C.b"))
  changes(
    "the first value of a local in a val",
    reading("val n = { var m = «1¦2»; if (hashCode == 0) m = 3; m }", "C.n")
  )
  changes("a val in a try", reading("val n = try «1¦2» catch { case _: Error => 0 }", "C.n"))
  changes("a lazy val", reading("lazy val n = «1¦2»", "C.n"))
  changes("a function in a val", reading("val f = (x: Int) => x + «1¦2»", "C.f(x)"))
  changes(
    "a trait's val",
    reading("", "C.n", parents = "extends T") + "; trait T { val n = «1¦2» }"
  )
  changes(
    "a superclass's argument",
    reading("", "C.n", parents = "extends B(«1¦2»)") + "; class B(val n: Int)"
  )
  changes(
    "a statement that fills a val",
    reading("val m = mutable.Map(1 -> 1); m(2) = «1¦2»", "C.m(x)")
  )
  changes(
    "a loop that fills a val",
    reading("val a = new Array[Int](3); for (i <- 0 to 2) a(i) = i * «1¦2»", "C.a(x)")
  )
  changes(
    "another val that fills it through a method",
    reading(
      "val b = mutable.Buffer(1); def add(n: Int) = { b += n; n }; val k = add(«1¦2»)",
      "C.b(x)"
    )
  )
  changes(
    "another val that fills it through an alias",
    reading("val a = mutable.Buffer(1); val b = a; val k = { b += «1¦2»; 0 }", "C.a(x)")
  )
  changes(
    "a member of an enumeration before the one read",
    reading("«¦val Z = Value;» val A = Value", "C.A.id", parents = "extends Enumeration")
  )
  changes("a var set on the driver", reading("var n = 0", "C.n", "C.n = «1¦2»"))
  changes("a cell set on the driver", reading("val a = Array(1, 2)", "C.a(x)", "C.a(0) = «1¦2»"))
  changes(
    "a map filled on the driver, inside a list",
    reading("val m = List(mutable.Map(1 -> 1))", "C.m.head(x)", "C.m.head(2) = «1¦2»")
  )
  changes(
    "a field set on the driver, inside a val",
    reading("class B { var n = 0 }; val b = new B", "C.b.n", "C.b.n = «1¦2»")
  )
  changes(
    "an inherited var set on the driver",
    reading("", "C.n", "C.n = «1¦2»", "extends B") + "; class B { var n = 0 }"
  )
  changes(
    "a function registered on the driver",
    reading("var f: Int => Int = null", "C.f(x)", "C.f = _ + «1¦2»")
  )
  changes(
    "what a var held when a lazy val was forced",
    reading("var v = 0; lazy val n = v", "C.n", "C.v = «1¦2»; C.n; C.v = 5")
  )
  changes(
    "a private var that forcing a lazy val set",
    reading("private[this] var v = 0; lazy val n = { v = «1¦2»; 0 }; def get = v", "C.get", "C.n")
  )
  changes(
    "what a var held when another object began",
    reading("val n = V.v", "C.n", "V.v = «1¦2»; C.n; V.v = 5") + "; object V { var v = 0 }"
  )
  changes(
    "a val of an App",
    reading("val n = «1¦2»", "C.n", "C.main(Array())", "extends App")
  )

  keeps(
    "an unrelated val",
    reading("val a = «1¦{ val t = 2; t * t }»; val n = { val u = 3; u }", "C.n")
  )
  keeps("an unrelated pattern", reading("«¦val (p, q) = (1, 2);» val (a, b) = (3, 4)", "C.b"))
  keeps("an unrelated lazy val", reading("«¦lazy val a = 1;» lazy val n = 2", "C.n"))
  keeps(
    "an unrelated session, logger or variable",
    reading(
      """«¦val spark = org.apache.spark.sql.SparkSession.builder().getOrCreate(); var v = 1
        val home = sys.env("HOME"); val log = org.slf4j.LoggerFactory.getLogger(getClass);»
        val words = Array("a")""",
      "C.words(x)"
    )
  )
  keeps(
    "the object being initialised",
    reading(
      """val r = "a+".r; lazy val n = 2; var v = 3; val a = Array(1.5, 2); val s = Array("x")
        case class P(xs: Seq[Int]); val p = P(Vector(1)); val f = (x: Int) => x + n
        val format = new java.text.SimpleDateFormat("yyyy")
        val mapper = new com.fasterxml.jackson.databind.ObjectMapper""",
      "(C.r, C.n, C.v, C.a, C.s, C.p, C.f, C.format, C.mapper)",
      """«¦C.n; C.mapper.readTree("1")»"""
    )
  )

  private val untouched = program(
    """object Seen { var ran = false }; object C { var n = 1; val m = Array(n); Seen.ran = true }
      object Main { def step: Any = (x: Int) => C.n + C.m(x) }"""
  )
  test("making a key runs no initialiser") {
    val loader = Snippets.loader(before)
    Snippets.keyOf(Snippets.step(untouched, loader), Seq(before))
    assert(loader.loadClass(s"$untouched.Seen").getMethod("ran").invoke(null) == false)
  }

  changes("a captured value", "val n = Seq(«1¦2»).head; (x: Int) => x + n")
  changes(
    "a nested field",
    """case class I(n: Int); case class O(i: Option[I])
      object Main { def step: Any = { val o = O(Some(I(«1¦2»))); (x: Int) => o } }"""
  )
  changes(
    "a field of a class that only Kryo can write",
    "class K(val n: Int); object Main { def step: Any = Seq(new K(«1¦2»)) }"
  )
  changes(
    "a field of a class that extends a JDK collection",
    """class L(val n: Int) extends java.util.ArrayList[Int]
      object Main { def step: Any = { val l = new L(0); l.add(«1¦2»); l } }"""
  )
  private def transient(read: String) =
    s"""class T(@transient val n: Int, val m: Int) extends Serializable
      object Main { def step: Any = { val t = new T(«1¦2», 0); () => t.$read } }"""
  changes("a transient field that is read", transient("n"))
  keeps("a transient field that is not read", transient("m"))

  private val reordered = "val s = «Set(1, 2, 3)¦Set(3, 2, 1)»; "
  keeps(
    "the order of a set used for lookups",
    reordered + "(xs: Seq[Int]) => xs.filter(s.contains)"
  )
  keeps(
    "the order of a hash map used for lookups in a helper",
    """object H { def f(m: java.util.Map[Int, Int], x: Int) = m.getOrDefault(x, 0) }
      object Main { def step: Any = { val m = new java.util.HashMap[Int, Int](«2¦1024»)
        Seq(1, 16, 160).foreach(k => m.put(k, k)); (x: Int) => H.f(m, x) } }"""
  )
  changes("a member of a set used for lookups", "val s = Set(1, «2¦3»); (x: Int) => s(x)")
  changes("the order of a set that is iterated", reordered + "(x: Int) => s(x) + s.mkString")
  changes("the order of a set that is returned", reordered + "(x: Int) => s")
  changes(
    "the order of a set that is iterated under another name",
    reordered + "val t = Some(s); (x: Int) => s(x) + t.get.mkString"
  )
  changes(
    "the order of a hash map that is iterated",
    """val m = new java.util.HashMap[String, Int]
      Seq(«"Aa", "BB"¦"BB", "Aa"»).foreach(m.put(_, 1))
      (x: Int) => m.keySet.toString"""
  )
  trusts(
    "a set in the order of identity hashes",
    """class K(val n: Int) extends Serializable; case class W(k: K)
      object Main { def step: Any = ((1 to 40).map(new K(_)).toSet,
        (1 to 40).map(n => W(new K(n)) -> n).toMap) }"""
  )

  private val counted = program(
    reading(
      "var v = 1; val n = 1",
      "C.v + C.n + a(0) + b(0) + k",
      "val a = Array(1); val b = mutable.Buffer(1); var k = 1"
    )
  )
  test("captured vars, mutable collections and project vars are counted, and arrays are not") {
    assert(certain(counted, before).mutables == 3)
  }
}
