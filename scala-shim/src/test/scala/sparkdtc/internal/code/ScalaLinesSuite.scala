package sparkdtc.internal.code

import sparkdtc.internal.key.Doubt

/** Code that Scala 2.12 and 2.13 compile in different ways. Each case must hold under both. */
class ScalaLinesSuite extends EditTable {
  private def reading(members: String, read: String, setUp: String = "", parents: String = "") =
    s"""import scala.collection.mutable
      import scala.collection.JavaConverters._
      object C $parents { $members }
      object Main { def step: Any = { $setUp; (x: Int) => { $read } } }"""

  private val hidden = "def get: Int = new AnyRef { override def hashCode = n }.hashCode"

  changes("a private[this] val", reading("private[this] val n = «1¦2»; def get = n", "C.get"))
  changes(
    "a val that an inner class reads",
    reading(s"private[this] val n = «1¦2»; $hidden", "C.get")
  )
  changes(
    "the present value of a var that an inner class reads",
    reading(s"private[this] var n = 0; def set(m: Int) = n = m; $hidden", "C.get", "C.set(«1¦2»)")
  )
  changes(
    "the present value of a var that a lambda reads",
    reading(
      "private[this] var n = 0; def set(m: Int) = n = m; val f = () => n",
      "C.f()",
      "C.set(«1¦2»)"
    )
  )
  changes("a long that the driver set", reading("var n = 1L", "C.n", "C.n = «2¦3»"))
  changes(
    "a val that is defined early",
    reading("", "C.m", parents = "extends { val n = «1¦2» } with T") +
      "; trait T { val n: Int; val m = n + 1 }"
  )
  changes(
    "a var of a superclass that the driver set",
    reading("", "C.n", "C.n = «1¦2»", "extends B") + "; class B { var n = 0 }"
  )
  changes(
    "a var of a trait that the driver set",
    reading("", "C.n", "C.n = «1¦2»", "extends T") + "; trait T { var n = 0 }"
  )
  changes("a nested object's val", reading("object D { val n = «1¦2» }", "C.D.n"))
  changes(
    "a val that the object reads through this",
    reading("val a = «1¦2»; val me = this", "C.me.a")
  )
  changes(
    "an array behind a Seq",
    reading(
      "val a = Array(0); val s = a.toSeq :+ 0; val w: collection.Seq[Int] = a",
      "C.w.head",
      "C.a(0) = «1¦2»"
    )
  )
  changes(
    "a mutable Seq's contents",
    reading(
      "val s: collection.Seq[Int] = mutable.Buffer(0)",
      "C.s.head",
      "C.s.asInstanceOf[mutable.Buffer[Int]](0) = «1¦2»"
    )
  )
  changes("the function of mapValues", "val m = Map(1 -> 1).mapValues(_ + «1¦2»); (x: Int) => m(x)")
  changes("the tail of a stream", "val s = (1 #:: Stream(«1¦2»)).force; (x: Int) => s(x)")
  changes("a value in a large map", "val m = (1 to 99).map(_ -> «1¦2»).toMap; (x: Int) => m(x)")
  changes("a member of a large set", "val s = (1 to 99).toSet + «100¦101»; (x: Int) => s(x)")
  changes("a symbol", "(x: Int) => «'a¦'b».name")

  keeps("an unrelated val before the one read", reading("«¦val a = 5;» val n = 1", "C.n"))
  keeps("an unrelated lazy val", reading("«¦lazy val a = 5;» lazy val n = 1", "C.n"))
  keeps("an unrelated Seq", reading("val a = Seq(«1¦2»); val s = Seq(3)", "C.s(x)"))
  keeps(
    "an unrelated var that the driver set",
    reading("var a = 0; val n = 1", "C.n", "C.a = «1¦2»")
  )
  keeps(
    "the first use of an object of literals",
    reading("var n = 1; val a = Array(1)", "C.n + C.a(0)", "«()¦C.n»")
  )

  trusts(
    "an unrelated val that reads the clock",
    reading("val t = System.nanoTime; val n = 1", "C.n")
  )

  private val buffers = "val a = Array(mutable.Buffer(1))"

  doubts(
    Doubt.Effect,
    reading(buffers, "C.a.foreach(_ += x)") -> "modifies C.a",
    reading(buffers, "C.a.head += x") -> "modifies C.a",
    reading("val a = Array(1)", "Array(x).copyToArray(C.a)") -> "modifies C.a",
    reading("val a = Array(1)", "(C.a: mutable.Seq[Int])(0) = x") -> "modifies C.a",
    reading("val m = new java.util.HashMap[Int, Int]", "C.m.asScala(x) = x") -> "modifies C.m",
    reading("val b = mutable.Buffer(1)", "C.b.asJava.add(x)") -> "modifies C.b",
    reading("val b = mutable.Buffer(1)", "x +=: C.b") -> "modifies C.b",
    reading(
      "val g: collection.generic.Growable[Int] = mutable.Buffer(1)",
      "C.g += x"
    ) -> "modifies C.g",
    reading("private[this] var n = 0; def bump() = n += 1", "C.bump()") -> "assigns C.n"
  )
}
