import type { Trap } from "../../scenario.js";

const STEP = "trait Step extends Serializable { def run(x: Long): Long }";

/** Rows that are or carry code. */
export const results: Trap[] = [
  [
    "rows are closures, and a lambda added above renumbers them",
    {
      sameRows: true,
      SR: {
        defs: `
          object Steps {
            «→def make(x: Long, unused: Int): Long => Long = y => x - y»
            def make(x: Long): Long => Long = y => x + y
          }`,
        fn: "x => Steps.make(x)",
        action: "show(result.map(_(1)))",
      },
    },
  ],
  [
    "rows are of an anonymous class, and one added above renumbers it",
    {
      sameRows: true,
      SR: {
        defs: `
          ${STEP}
          object Steps {
            «→def down: Step = new Step { def run(x: Long) = x - 1 }»
            def up: Step = new Step { def run(x: Long) = x + 1 }
          }`,
        fn: "x => Steps.up",
        action: "show(result.map(_.run(1)))",
      },
    },
  ],
  [
    "rows are of a local class, whose method runs only after the mark",
    {
      PR: {
        setup: "class Item:\n    def bonus(self): return «1→2»",
        fn: "lambda x: Item()",
        action: "show(result.map(lambda item: item.bonus()))",
      },
    },
  ],
  [
    "a method of objects that were made before an earlier mark",
    {
      SR: {
        defs: `${STEP}\nclass Up extends Step { def run(x: Long) = x + «1→2» }`,
        body: `
          val first = nums.map[Step](_ => new Up)
          (if (marked) first.dtCheckpoint(name = "first") else first).map(_.run(1))`,
      },
      PR: {
        defs: "class Up:\n    def run(self, x): return x + «1→2»",
        body: `
          first = nums.map(lambda x: Up())
          (first.dtCheckpoint(name="first") if marked else first).map(lambda step: step.run(1))`,
      },
    },
  ],
  [
    "a method of objects in local data",
    {
      SR: {
        defs: `${STEP}\nclass Up extends Step { def run(x: Long) = x + «1→2» }`,
        body: "sc.parallelize(Seq[Step](new Up), 1).map(_.run(SALT))",
      },
      PR: {
        defs: "class Up:\n    def run(self, x): return x + «1→2»",
        body: "sc.parallelize([Up()], 1).map(lambda step: step.run(SALT))",
      },
    },
  ],
  [
    "a field of a superclass is added to the rows",
    {
      SR: {
        defs: `
          class Base extends Serializable { «→val bonus = 2;» def total = «0→bonus» }
          class Item extends Base`,
        fn: "x => new Item",
        action: "show(result.map(_.total))",
      },
    },
  ],
  [
    "the value of an enumeration member that rows hold",
    {
      PR: {
        defs: "import enum\nclass Tone(enum.Enum):\n    «LOW, HIGH→HIGH, LOW» = 1, 2",
        fn: "lambda x: Tone.LOW",
      },
    },
  ],
  [
    "a later step changes rows that a cached parent holds",
    {
      knownLimit: true,
      SR: `
        val cells = nums.map(x => Array(x)).cache()
        cells.foreach(cell => cell(0) += «1→2»)
        cells.map(_.head)`,
    },
  ],
];
