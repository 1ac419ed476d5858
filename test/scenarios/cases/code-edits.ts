import type { Row } from "../scenario.js";

const sortByKey = "nums.map(x => (x, 1)).sortByKey(numPartitions = 2)";
const ordering = "implicit val order: Ordering[Long] = «Ordering.Long→Ordering.Long.reverse»";

const record = (change: string, fields: string): Row => ({
  id: "K19",
  change: `a case-class field is ${change}`,
  expect: "miss",
  scala: { defs: `case class Record(${fields})`, fn: "x => Record(x.toInt)" },
});

/** Edits to code that a closure reaches. */
export const codeEdits: Row[] = [
  {
    id: "K12",
    change: "a constant in a closure",
    expect: "miss",
    scala: { fn: "x => x + «100→101»" },
    python: { fn: "lambda x: x + «100→101»" },
  },
  {
    id: "K12",
    change: "an operator in a closure",
    expect: "miss",
    scala: { fn: "x => x «+→-» 7" },
    python: { fn: "lambda x: x «+→-» 7" },
  },
  {
    id: "K13",
    change: "a helper three calls deep, in a cycle, in another file",
    expect: "miss",
    scala: {
      other: `
        object Outer { def one(x: Long): Long = Inner.two(x) }
        object Inner {
          def two(x: Long): Long = three(x)
          private def three(x: Long): Long = if (x < 0) Outer.one(-x) else x + «1→2»
        }`,
      fn: "x => Outer.one(x)",
    },
    python: {
      other: `
        def one(x): return two(x)
        def two(x): return three(x)
        def three(x): return one(-x) if x < 0 else x + «1→2»`,
      defs: "import PKG_other",
      fn: "lambda x: PKG_other.one(x)",
    },
  },
  {
    id: "K14",
    change: "an object's val that the closure reads",
    expect: "miss",
    scala: { other: "object Rates { val bonus = «10→20» }", fn: "x => x + Rates.bonus" },
  },
  {
    id: "K15",
    change: "a lazy val's initialiser",
    expect: "miss",
    scala: { other: "object Rates { lazy val bonus = «10→20» }", fn: "x => x + Rates.bonus" },
  },
  {
    id: "K16",
    change: "a helper's default argument",
    expect: "miss",
    scala: {
      other: "object Steps { def add(x: Long, by: Int = «1→2») = x + by }",
      fn: "x => Steps.add(x)",
    },
    python: {
      other: "def add(x, by=«1→2»): return x + by",
      defs: "from PKG_other import add",
      fn: "lambda x: add(x)",
    },
  },
  {
    id: "K16",
    change: "a helper's keyword-only default",
    expect: "miss",
    python: { defs: "def add(x, *, by=«1→2»): return x + by", fn: "lambda x: add(x)" },
  },
  {
    id: "K17",
    change: "the implicit Ordering of a sort",
    expect: "miss",
    unstable: true,
    SR: { setup: ordering, body: sortByKey },
  },
  {
    id: "K17",
    change: "the implicit Ordering of a sort into one partition, which samples nothing",
    expect: "miss",
    SR: { setup: ordering, body: "nums.map(x => (x, 1)).sortByKey(numPartitions = 1)" },
  },
  {
    id: "K17",
    change: "the implicit Ordering of a sort in the block form",
    expect: "miss",
    SR: { setup: ordering, block: "nums", body: sortByKey },
  },
  {
    id: "K17",
    change: "nothing changes in a sort in the block form",
    expect: "hit",
    SR: { block: "nums", body: sortByKey },
  },
  {
    id: "K18",
    change: "the implicit encoder goes from product to Kryo",
    expect: "miss",
    SD: {
      defs: "case class Point(x: Long)",
      setup: "implicit val points: Encoder[Point] = Encoders.«product→kryo»[Point]",
      body: "ids.map(x => Point(x))",
    },
  },
  record("added", "count: Int«→, extra: Int = 7»"),
  record("renamed", "«count→total»: Int"),
  record("retyped", "count: «Int→Long»"),
  {
    id: "K20",
    change: "a captured object is of another subclass",
    expect: "miss",
    scala: {
      other: `
        trait Step extends Serializable { def run(x: Long): Long }
        class Up extends Step { def run(x: Long) = x + 1 }
        class Down extends Step { def run(x: Long) = x - 1 }`,
      setup: "val step: Step = new «Up→Down»",
      fn: "x => step.run(x)",
    },
    python: {
      other: `
        class Step:
            def run(self, x): return x + self.by()
        class Up(Step):
            def by(self): return 1
        class Down(Step):
            def by(self): return -1`,
      defs: "import PKG_other",
      setup: "step = PKG_other.«Up→Down»()",
      fn: "lambda x: step.run(x)",
    },
  },
  {
    id: "K20",
    change: "the body of a captured object's override",
    expect: "miss",
    scala: {
      other: `
        abstract class Step extends Serializable { def by: Int = 0; def run(x: Long) = x + by }
        class Up extends Step { override def by: Int = «1→2» }`,
      setup: "val step: Step = new Up",
      fn: "x => step.run(x)",
    },
    python: {
      other: `
        class Step:
            def by(self): return 0
            def run(self, x): return x + self.by()
        class Up(Step):
            def by(self): return «1→2»`,
      defs: "import PKG_other",
      setup: "step = PKG_other.Up()",
      fn: "lambda x: step.run(x)",
    },
  },
  {
    id: "K33",
    change: "a decorator's body",
    expect: "miss",
    python: {
      defs: `
        import functools
        def shifted(function):
            @functools.wraps(function)
            def wrapper(x): return function(x) + «1→2»
            return wrapper
        @shifted
        def double(x): return x * 2`,
      fn: "double",
    },
  },
  {
    id: "K33",
    change: "a decorator's argument",
    expect: "miss",
    python: {
      defs: `
        import functools
        def shifted(by):
            return lambda function: functools.wraps(function)(lambda x: function(x) + by)
        @shifted(«1→2»)
        def double(x): return x * 2`,
      fn: "double",
    },
  },
  {
    id: "K34",
    change: "a module global that the function reads",
    expect: "miss",
    python: {
      other: "BONUS = «10→20»\ndef add(x): return x + BONUS",
      defs: "from PKG_other import add",
      fn: "add",
    },
  },
  {
    id: "K34",
    change: "a class attribute that the function reads",
    expect: "miss",
    python: {
      other: "class Rates:\n    bonus = «10→20»\ndef add(x): return x + Rates.bonus",
      defs: "from PKG_other import add",
      fn: "add",
    },
  },
  {
    id: "K35",
    change: "code reached by reflection on a computed name",
    expect: "bypass*",
    scala: {
      other: "class Target { def run(x: Long): Long = x + «1→2» }",
      setup: `val name = "PKG." + "tegraT".reverse`,
      fn: `x => {
        val target = Class.forName(name)
        val run = target.getMethod("nur".reverse, classOf[Long])
        run.invoke(target.getConstructor().newInstance(), Long.box(x)).asInstanceOf[Long]
      }`,
      reason: /reflect|forName|invoke|getMethod/i,
    },
    python: {
      other: "def run(x): return x + «1→2»",
      defs: "import importlib",
      setup: `name = "PKG_" + "rehto"[::-1]`,
      fn: `lambda x: getattr(importlib.import_module(name), "nur"[::-1])(x)`,
      reason: /import_module|getattr/,
    },
  },
  {
    id: "K35",
    change: "code reached by eval of a computed name",
    expect: "bypass*",
    python: {
      defs: `
        def run(x): return x + «1→2»
        def dispatch(x): return eval("nur"[::-1])(x)`,
      fn: "dispatch",
      reason: /eval/,
    },
  },
];
