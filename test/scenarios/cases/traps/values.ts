import type { Trap } from "../../scenario.js";

/** Values and state. */
export const values: Trap[] = [
  [
    "a hash set that the closure iterates has another order",
    {
      scala: {
        setup: `
          val wanted = new java.util.HashSet[Long]
          Seq(«16L, 32L→32L, 16L»).foreach(wanted.add)`,
        fn: "x => x + wanted.iterator.next()",
      },
      PR: { setup: "wanted = set(«[8, 16]→[16, 8]»)", fn: "lambda x: x + next(iter(wanted))" },
    },
  ],
  [
    "a small immutable map that the closure iterates is reordered",
    { SR: { setup: "val m = Map(«1 -> 2, 3 -> 4→3 -> 4, 1 -> 2»)", fn: "x => x + m.head._1" } },
  ],
  [
    "a small immutable set that the closure iterates is reordered",
    { SR: { setup: "val s = Set(«1, 2→2, 1»)", fn: "x => x + s.head" } },
  ],
  [
    "the default of a captured map",
    {
      SR: { setup: "val m = Map(1L -> 1).withDefaultValue(«1→2»)", fn: "x => m(x)" },
      PR: {
        defs: "from collections import defaultdict",
        setup: "m = defaultdict(lambda: «1→2»)",
        fn: "lambda x: m.default_factory() + x",
      },
    },
  ],
  [
    "the comparator of a captured sorted set",
    {
      SR: {
        setup: "val s = collection.immutable.TreeSet(1L)(Ordering.Long«→.reverse»)",
        fn: "x => (s + x).head",
      },
    },
  ],
  [
    "a captured value equals the old one but is of another type",
    {
      SR: { setup: "val one: Any = «1→1L»", fn: "x => one.getClass.getName + x" },
      PR: { setup: "one = «1→True»", fn: "lambda x: f'{one} {x}'" },
    },
  ],
  [
    "the sign of a zero",
    {
      SR: { setup: "val zero = «0.0→-0.0»", fn: "x => x / zero" },
      PR: { fn: "lambda x: (x, «0.0→-0.0»)" },
      SD: `ids.select(F.lit(«0.0→-0.0»).cast("string").as("zero"))`,
    },
  ],
  [
    "the scale of a captured decimal",
    {
      SR: { setup: `val one = BigDecimal("«1.0→1.00»")`, fn: "x => one.toString + x" },
      PR: {
        defs: "import decimal",
        setup: `one = decimal.Decimal("«1.0→1.00»")`,
        fn: "lambda x: one",
      },
    },
  ],
  [
    "two captures are one object, and then two equal ones",
    {
      SR: { setup: "val a = Array(1); val b = «a→Array(1)»", fn: "x => a eq b" },
      PR: { setup: "a = [1]; b = «a→[1]»", fn: "lambda x: a is b" },
    },
  ],
  [
    "two captures swap their values",
    {
      SR: { setup: "val (a, b) = «(1, 2)→(2, 1)»", fn: "x => x * a - b" },
      PR: { setup: "a, b = «1, 2→2, 1»", fn: "lambda x: x * a - b" },
    },
  ],
  [
    "a captured variable is assigned after the closure is made",
    {
      SR: "var bonus = 0\nval sums = nums.map(_ + bonus)\nbonus = «1→2»\nsums",
      PR: "bonus = 0\nsums = nums.map(lambda x: x + bonus)\nbonus = «1→2»\nsums",
    },
  ],
  [
    "a captured array is changed between two actions on one mark",
    {
      SR: {
        setup: "val table = Array(0)",
        fn: "x => x + table(0)",
        action: "val early = show(result)\ntable(0) = «1→2»\nearly ++ show(result)",
      },
    },
  ],
  [
    "a captured variable is assigned between two actions on one mark",
    {
      SR: {
        setup: "var bonus = 0",
        fn: "x => x + bonus",
        action: "val early = show(result)\nbonus = «1→2»\nearly ++ show(result)",
      },
    },
  ],
  [
    "an input is edited between two actions on one mark",
    {
      inputs: { "in.txt": "" },
      setup: `rewrite(input("in.txt"), "SALT 0")`,
      SR: {
        body: `sc.textFile(input("in.txt"), 1).map(_.trim)`,
        action: `val early = show(result)\nrewrite(input("in.txt"), "SALT «1→2»")\nearly ++ show(result)`,
      },
      PD: {
        body: `spark.read.text(input("in.txt"))`,
        action: `early = show(result)\nrewrite(input("in.txt"), "SALT «1→2»")\nearly + show(result)`,
      },
    },
  ],
  [
    "a cached parent holds rows that its input no longer has",
    {
      inputs: { "in.txt": "" },
      SR: `
        rewrite(input("in.txt"), "SALT «1→2»")
        val cached = sc.textFile(input("in.txt"), 1).map(_.trim).cache()
        cached.count()
        rewrite(input("in.txt"), "SALT 0")
        cached.map(_.reverse)`,
      SD: `
        spark.catalog.clearCache()
        rewrite(input("in.txt"), "SALT «1→2»")
        spark.read.schema("value string").csv(input("in.txt")).cache().count()
        rewrite(input("in.txt"), "SALT 0")
        spark.read.schema("value string").csv(input("in.txt")).selectExpr("reverse(value)")`,
    },
  ],
  [
    "the driver sets a global that the closure reads",
    {
      SR: {
        other: "object Rates { var bonus = 0 }",
        setup: "Rates.bonus = «1→2»",
        fn: "x => x + Rates.bonus",
      },
      PR: { defs: "BONUS = 0", setup: "global BONUS; BONUS = «1→2»", fn: "lambda x: x + BONUS" },
    },
  ],
  [
    "the driver fills a shared collection that the closure reads",
    {
      SR: {
        other: "object Rates { val table = scala.collection.mutable.Map.empty[Int, Int] }",
        setup: "Rates.table(0) = «1→2»",
        fn: "x => x + Rates.table(0)",
      },
    },
  ],
  [
    "an object's val comes from a file",
    {
      project: { "data/PKG.txt": "«1→2»" },
      SR: {
        other: `object Rates { val bonus = scala.io.Source.fromFile("data/PKG.txt").mkString }`,
        fn: "x => Rates.bonus + x",
      },
      PR: {
        other: `
          from pathlib import Path
          BONUS = (Path(__file__).parent / "data/PKG.txt").read_text()
          def add(x): return BONUS + str(x)`,
        defs: "from PKG_other import add",
        fn: "add",
      },
    },
  ],
];
