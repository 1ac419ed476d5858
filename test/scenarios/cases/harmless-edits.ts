import type { Row } from "../scenario.js";

const words = { "in.txt": "wSALT b a\nb wSALT b\n" };

const wordCount = (path: string, pythonPath = path) => ({
  SR: `sc.textFile(${path}, 2).flatMap(_.split(" ")).map((_, 1)).reduceByKey(_ + _)`,
  SD: `spark.read.textFile(${path}).flatMap(_.split(" ")).groupBy("value").count()`,
  PR: `
    pairs = sc.textFile(${pythonPath}, 1).flatMap(lambda line: [(w, 1) for w in line.split()])
    pairs.reduceByKey(lambda a, b: a + b)`,
  PD: `
    text = spark.read.text(${pythonPath})
    text.select(F.explode(F.split("value", " ")).alias("word")).groupBy("word").count()`,
});

/** Two marks with a step between them; `between` runs once the first one is in place. */
const chained = (factor: string, between: (first: string) => string) => ({
  SR: `
    val first = nums.map(_ + 1)
    if (marked) first.dtCheckpoint(name = "first")
    ${between("first")}
    first.map(_ * ${factor})`,
  SD: `
    val first = ids.map(_ + 1)
    if (marked) first.dtCheckpoint(name = "first")
    ${between("first")}
    first.map(_ * ${factor})`,
  PR: `
    first = nums.map(lambda x: x + 1)
    if marked: first.dtCheckpoint(name="first")
    ${between("first")}
    first.map(lambda x: x * ${factor})`,
  PD: `
    first = ids.selectExpr("id + 1 as n")
    if marked: first.dtCheckpoint(name="first")
    ${between("first")}
    first.selectExpr("n * ${factor} as n")`,
});

/** Changes that cannot reach the result, and must not cost a checkpoint. */
export const harmlessEdits: Row[] = [
  {
    id: "K01",
    change: "nothing changes in a word count",
    expect: "hit",
    inputs: words,
    ...wordCount('input("in.txt")'),
  },
  {
    id: "K01",
    change: "nothing changes in a join, but other work has used up ids",
    expect: "hit",
    scala: { prepare: `«→spark.range(3).groupBy("id").count().collect()»` },
    python: { prepare: `«→spark.range(3).groupBy("id").count().collect()»` },
    SR: "nums.keyBy(_ % 2).join(nums.keyBy(_ % 3))",
    SD: `ids.as("a").join(ids.as("b"), F.expr("a.id % 2 = b.id % 3"))`,
    PR: "nums.keyBy(lambda x: x % 2).join(nums.keyBy(lambda x: x % 3), 1)",
    PD: `ids.alias("a").join(ids.alias("b"), F.expr("a.id % 2 = b.id % 3"))`,
  },
  {
    id: "K02",
    change: "another test builds the same pipeline in the same process",
    expect: "hit",
    sameProcess: true,
    scala: { fn: "x => x * 3" },
    python: { fn: "lambda x: x * 3" },
  },
  {
    id: "K03",
    change: "comments are added and lines shift",
    expect: "hit",
    scala: {
      defs: `
        «→// A comment.

        »object Steps {
          def triple(x: Long): Long = {«→
            /* Another. */»
            x * 3
          }
        }`,
      fn: "x => «→/* Why. */ »Steps.triple(x) + 1",
    },
    python: {
      defs: `
        «→# A comment.

        »def triple(x):«→
            # Another.»
            return x * 3`,
      fn: "lambda x: triple(x) + 1",
    },
  },
  {
    id: "K04",
    change: "local variables are renamed",
    expect: "hit",
    scala: {
      setup: "val «offset→shift» = SALT % 7 + 1",
      fn: "«x→n» => { val «twice→double» = «x→n» * 2; «twice→double» + «offset→shift» }",
    },
    python: {
      setup: `
        «offset→shift» = 5
        def step(x):
            «twice→double» = x * 2
            return sum(«part→item» for «part→item» in [«twice→double», «offset→shift»])`,
      fn: "lambda «x→n»: step(«x→n»)",
    },
  },
  {
    id: "K05",
    change: "an unrelated method is added to the same file",
    expect: "hit",
    scala: {
      defs: "object Steps { «→def unused(x: Long) = x - 1; »def used(x: Long) = x + 1 }",
      fn: "x => Steps.used(x)",
    },
    python: { defs: "«→def unused(x): return x - 1»\ndef used(x): return x + 1", fn: "used" },
  },
  {
    id: "K05",
    change: "an unrelated method in the same file is edited",
    expect: "hit",
    scala: {
      defs: "object Steps { def unused(x: Long) = x - «10→20»; def used(x: Long) = x + 1 }",
      fn: "x => Steps.used(x)",
    },
    python: { defs: "def unused(x): return x - «10→20»\ndef used(x): return x + 1", fn: "used" },
  },
  {
    id: "K06",
    change: "an unrelated lambda is added above",
    expect: "hit",
    scala: {
      setup: "«→assert(Seq(1L).map(x => x - 9).size == 1)»",
      fn: "x => Seq(x, 1L).map(_ * 2).sum",
    },
    python: {
      setup: "«→unrelated = lambda x: x - 9»",
      fn: "lambda x: sum(map(lambda y: y * 2, [x, 1]))",
    },
  },
  {
    id: "K07",
    change: "a clean build",
    expect: "hit",
    scala: {
      other: "object Steps { def used(x: Long) = x + 1 }",
      fn: "x => Steps.used(x)",
      differs: {
        "the project's classes are new": `java.nio.file.Files.getLastModifiedTime(
          java.nio.file.Paths.get(Steps.getClass.getProtectionDomain.getCodeSource.getLocation.toURI))`,
      },
    },
  },
  {
    id: "K07",
    change: "a library jar is rebuilt from the same source",
    expect: "hit",
    scala: {
      library: { version: "1.0", source: "public static long apply(long x) { return x + 1; }" },
      fn: "x => PKG_lib.Lib.apply(x)",
    },
  },
  {
    id: "K08",
    change: "the checkout moves along with its inputs",
    expect: "hit",
    project: { "data/PKG.txt": words["in.txt"] },
    scala: { differs: { "a relative path": `sys.props("user.dir")` } },
    python: { differs: { "a relative path": "__file__" } },
    ...wordCount('"data/PKG.txt"'),
  },
  {
    id: "K08",
    change: "the checkout moves along with its inputs",
    expect: "hit",
    project: { "data/PKG.txt": words["in.txt"] },
    scala: {
      prepare: `val path = new java.io.File("data/PKG.txt").getAbsolutePath`,
      differs: { "an absolute path": "path" },
    },
    python: {
      defs: "from pathlib import Path",
      prepare: `path = str(Path(__file__).parent / "data" / "PKG.txt")`,
      differs: { "an absolute path": "path" },
    },
    ...wordCount("path"),
  },
  {
    id: "K09",
    change: "an assertion after the checkpoint is edited",
    expect: "hit",
    scala: {
      fn: "x => x + 1",
      action: "val rows = show(result)\nassert(«rows.nonEmpty→rows.size > 3»)\nrows",
    },
    python: {
      fn: "lambda x: x + 1",
      action: "rows = show(result)\nassert «rows→len(rows) > 3»\nrows",
    },
  },
  {
    id: "K09",
    change: "a step after the checkpoint is edited",
    expect: "hit",
    scala: { fn: "x => x + 1", action: "show(result.map(_ * «2→3»))" },
    python: { fn: "lambda x: x + 1" },
    PR: { action: "show(result.map(lambda x: x * «2→3»))" },
    PD: { action: `show(result.selectExpr("out * «2→3»"))` },
  },
  {
    id: "K10",
    change: "an edit misses, and hits once it is reverted",
    expect: "miss",
    reverted: true,
    scala: { fn: "x => x + «1→2»" },
    python: { fn: "lambda x: x + «1→2»" },
  },
  {
    id: "K11",
    change: "the step between two marks is edited, and the first still hits",
    expect: "miss",
    first: "hit",
    ...chained("«2→3»", () => ""),
  },
  {
    id: "K11",
    change: "the first of two marks is restored, where it was computed before",
    expect: "hit",
    first: "hit",
    ...chained("2", (first) => `«→${first}.collect()»`),
  },
];
