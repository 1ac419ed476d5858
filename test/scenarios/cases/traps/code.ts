import type { Trap } from "../../scenario.js";

/** Code that no closure names. */
export const code: Trap[] = [
  [
    "a method that only the standard library calls",
    {
      SR: {
        defs: `class Tag extends Serializable { override def toString = "«a→b»" }`,
        fn: "x => List(new Tag, x).mkString",
      },
      PR: {
        defs: `class Tag:\n    def __repr__(self): return "«a→b»"`,
        fn: "lambda x: str([Tag(), x])",
      },
    },
  ],
  [
    "the equality of keys, which only a shuffle calls",
    {
      SR: {
        defs: `
          class Key(val n: Long) extends Serializable {
            override def hashCode = 0
            override def equals(other: Any) = (other.asInstanceOf[Key].n - n) % «2→3» == 0
          }`,
        body: "sc.parallelize((0 to 3).map(n => (new Key(n), SALT)), 1).reduceByKey(_ + _).values",
      },
      PR: {
        defs: `
          class Key:
              def __init__(self, n): self.n = n
              def __hash__(self): return 0
              def __eq__(self, other): return (other.n - self.n) % «2→3» == 0`,
        body: "sc.parallelize([(Key(n), SALT + n) for n in range(4)], 1).reduceByKey(max).values()",
      },
    },
  ],
  [
    "a hook that only deserialisation calls",
    {
      SR: {
        defs: `
          class Rate extends Serializable {
            @transient var bonus = 0
            private def readObject(in: java.io.ObjectInputStream): Unit = bonus = «1→2»
          }`,
        setup: "val rate = new Rate",
        fn: "x => x + rate.bonus",
      },
      PR: {
        defs: `
          class Rate:
              def __getstate__(self): return 1
              def __setstate__(self, state): self.bonus = «1→2»`,
        setup: "rate = Rate()",
        fn: "lambda x: x + rate.bonus",
      },
    },
  ],
  [
    "the order in which traits are mixed in",
    {
      SR: {
        defs: `
          trait Base { def n = 1 }
          trait Plus extends Base { override def n = super.n + 1 }
          trait Twice extends Base { override def n = super.n * 2 }
          class Mixed extends «Plus with Twice→Twice with Plus»`,
        fn: "x => x + new Mixed().n",
      },
      PR: {
        defs: "class One: n = 1\nclass Two: n = 2\nclass Mixed(«One, Two→Two, One»): pass",
        fn: "lambda x: x + Mixed().n",
      },
    },
  ],
  [
    "the class of exception that is caught",
    {
      SR: {
        fn: `x => scala.util.Try(try x / (x % 2) catch { case _: «Arithmetic→Security»Exception => 0L }).isSuccess`,
      },
    },
  ],
  [
    "a supertype that only a pattern asks about",
    {
      SR: {
        defs: "trait Flagged\nclass Item extends Serializable «→with Flagged»",
        fn: "x => (new Item: Any).isInstanceOf[Flagged]",
      },
    },
  ],
  [
    "the name of an enumeration's value",
    {
      SR: {
        defs: "object Tone extends Enumeration { val «Low→High» = Value }",
        fn: "x => Tone(0).toString",
      },
    },
  ],
  [
    "a constructor that only an encoder calls",
    {
      SD: {
        defs: "case class Item(id: Long) { val bonus = «1→2» }",
        body: "ids.as[Item].map(_.bonus)",
      },
    },
  ],
  [
    "a parameter that is passed by name swaps places",
    {
      PR: { defs: "def minus(«a, b→b, a»): return «a - b→b - a»", fn: "lambda x: minus(a=x, b=1)" },
    },
  ],
  [
    "a docstring that the closure reads",
    { PR: { defs: `def noted():\n    "«a→b»"`, fn: "lambda x: noted.__doc__" } },
  ],
  [
    "a helper that is imported inside the function",
    {
      PR: {
        other: "def add(x): return x + «1→2»",
        defs: "def step(x):\n    from PKG_other import add\n    return add(x)",
        fn: "step",
      },
    },
  ],
  [
    "a module patches another as it is imported",
    {
      PR: {
        other: "def bonus(): return 0\ndef add(x): return x + bonus()",
        defs: "import PKG_other\nPKG_other.bonus = lambda: «1→2»\ndef step(x): return PKG_other.add(x)",
        fn: "step",
      },
    },
  ],
  [
    "an implementation registered with singledispatch",
    {
      PR: {
        defs: `
          import functools
          @functools.singledispatch
          def step(x): return 0
          @step.register
          def _(x: int): return x + «1→2»
          def run(x): return step(x)`,
        fn: "run",
      },
    },
  ],
  [
    "a method of a zero value, which Spark keeps only as bytes",
    {
      SR: {
        defs: `
          abstract class Tally extends Serializable { def add(x: Long): Tally }
          case class Sum(n: Long) extends Tally { def add(x: Long) = Sum(n + x + «1→2») }`,
        body: "nums.keyBy(_ % 2).aggregateByKey(Sum(0): Tally, 1)(_.add(_), (a, _) => a)",
      },
    },
  ],
];
