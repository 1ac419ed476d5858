import { both, type Trap } from "../../scenario.js";

const path = (name: string) => ({
  scala: { setup: `val path = input("${name}")` },
  python: { setup: `path = input("${name}")` },
});

/** What a block finds around it, and would not be there to ask for on a hit. */
export const blocks: Trap[] = [
  [
    "a file that a block reads without Spark",
    {
      inputs: { "in.txt": "SALT «a→b»" },
      block: "",
      scala: { setup: `val path = java.nio.file.Paths.get(input("in.txt"))` },
      python: { setup: `path = input("in.txt")` },
      SR: "sc.parallelize(Seq(java.nio.file.Files.readString(path)), 1)",
      PR: `with open(path) as file: text = file.read()\nsc.parallelize([text], 1)`,
    },
  ],
  [
    "a file is added to a glob that a block reads",
    {
      inputs: { "parts/a.txt": "SALT\n", "«→parts/b.txt»": "b\n" },
      block: "",
      scala: { setup: `val path = input("parts/*.txt")` },
      python: { setup: `path = input("parts/*.txt")` },
      SR: "sc.parallelize(Seq(sc.textFile(path, 1).count()), 1)",
      PD: "spark.range(0, spark.read.text(path).count(), 1, 1)",
    },
  ],
  [
    "a file from which a block only infers a schema",
    {
      inputs: { "in.json": `{"«a→b»": SALT}\n` },
      block: "",
      SD: {
        setup: `val path = input("in.json")`,
        body: `spark.range(0, 1, 1, 1).toDF(spark.read.json(path).columns.head)`,
      },
    },
  ],
  [
    "a view that a block reads",
    {
      block: "",
      setup: `ids.selectExpr("id + «1→2» as n").createOrReplaceTempView("PKG")`,
      ...both(`spark.sql("select * from PKG")`),
    },
  ],
  [
    "a field of the suite that a block reads",
    {
      block: "",
      SR: { members: "val bonus = «1→2»", body: "sc.parallelize(Seq(SALT + bonus), 1)" },
    },
  ],
  [
    "a setting under spark.app that a block reads",
    {
      block: "",
      conf: { "spark.app.bonus": "«1→2»" },
      ...both(
        `spark.range(0, 1, 1, 1).select(F.lit(spark.conf.get("spark.app.bonus")), F.lit(SALT))`,
      ),
    },
  ],
  [
    "the app name, which a block reads",
    {
      block: "",
      SR: "sc.parallelize(Seq(sc.appName + SALT), 1)",
      PR: "sc.parallelize([sc.appName, SALT], 1)",
    },
  ],
  [
    "a Hadoop setting under a block",
    {
      block: "",
      inputs: { "in.txt": "SALT,a;b" },
      SR: {
        setup: `
          val path = input("in.txt")
          sc.hadoopConfiguration.set("textinputformat.record.delimiter", "«,→;»")`,
        body: "sc.textFile(path, 1).map(_.trim)",
        action: `try show(result) finally sc.hadoopConfiguration.unset("textinputformat.record.delimiter")`,
      },
    },
  ],
  [
    "a session variable that a block's query reads",
    {
      block: "",
      needsSpark4: true,
      prepare: `spark.sql("declare or replace variable PKG = «1→2»")`,
      SD: `spark.sql("select id + PKG as n from range(0, 1, 1, 1)")`,
      // Left in the session, it would make every later block with SQL text bypass.
      action: `try show(result) finally if (!marked) spark.sql("drop temporary variable PKG")`,
    },
  ],
  [
    "a SQL function that a block's query calls",
    {
      block: "",
      needsSpark4: true,
      prepare: `spark.sql("create temporary function PKG(x long) returns long return x + «1→2»")`,
      SD: `spark.sql("select PKG(id) as n from range(0, 1, 1, 1)")`,
    },
  ],
  [
    "a registered aggregate that a block's query calls",
    {
      block: "",
      SD: {
        defs: `
          object Total extends expressions.Aggregator[Long, Long, Long] {
            def zero: Long = 0
            def reduce(sum: Long, x: Long): Long = sum + x
            def merge(a: Long, b: Long): Long = a + b
            def finish(sum: Long): Long = sum + «1→2»
            def bufferEncoder: Encoder[Long] = Encoders.scalaLong
            def outputEncoder: Encoder[Long] = Encoders.scalaLong
          }`,
        prepare: `spark.udf.register("PKG", F.udaf(Total))`,
        body: `spark.sql("select PKG(id) as n from range(0, 1, 1, 1)")`,
      },
    },
  ],
  [
    "an environment variable that Spark substitutes in a block's query",
    {
      block: "",
      env: { SCENARIO_SALT: "«1→2»" },
      SD: 'spark.sql("select id + ${env:SCENARIO_SALT} as n from range(0, 1, 1, 1)")',
    },
  ],
  [
    "a file is touched under modifiedAfter in a block",
    {
      block: "",
      inputs: { "parts/a.txt": "SALT\n" },
      inputsAre: "touched",
      ...path("parts"),
      SD: `spark.read.option("modifiedAfter", "2021-01-01T00:00:00").text(path)`,
    },
  ],
  [
    "a file that a block names in SQL",
    {
      block: "",
      inputs: { "in.txt": "SALT «a→b»\n" },
      ...path("in.txt"),
      SD: 'spark.sql("select * from text.`" + path + "`")',
    },
  ],
  [
    "a Parquet file of which a block reads only the schema",
    {
      block: "",
      inputs: {},
      prepare: `spark.sql("select 1 as «a→b»").write.mode("overwrite").parquet(input("table"))`,
      unstable: true,
      ...path("table"),
      SD: "spark.range(0, 1, 1, 1).toDF(spark.read.parquet(path).columns.head)",
    },
  ],
  [
    "a view of which a block reads only the schema",
    {
      block: "",
      setup: `ids.toDF("«a→b»").createOrReplaceTempView("PKG")`,
      SD: `spark.range(0, 1, 1, 1).toDF(spark.table("PKG").columns.head)`,
    },
  ],
  [
    "a file is added to a glob whose partitions a block only counts",
    {
      knownLimit: true,
      block: "",
      inputs: { "parts/a.txt": "SALT\n", "«→parts/b.txt»": "b\n" },
      ...path("parts/*.txt"),
      SR: "sc.parallelize(Seq(sc.textFile(path, 1).getNumPartitions), 1)",
    },
  ],
  [
    "a block draws an unseeded sample by key",
    {
      block: "",
      volatile: true,
      SR: {
        body: "sc.parallelize(SALT to SALT + 99, 1).keyBy(_ => 0).sampleByKey(false, Map(0 -> 0.5))",
        action: "Seq(show(result).mkString)",
      },
    },
  ],
  [
    "a global that the driver sets and a block reads",
    {
      block: "",
      PR: {
        other: "BONUS = 0\ndef bonus(): return BONUS",
        defs: "import PKG_other",
        setup: "PKG_other.BONUS = «1→2»",
        body: "sc.parallelize([SALT + PKG_other.bonus()], 1)",
      },
    },
  ],
  [
    "an edge of a graph that a block captures",
    {
      block: "",
      SR: {
        setup:
          "val graph = graphx.Graph.fromEdgeTuples(sc.parallelize(Seq(SALTL -> «2L→3L»), 1), 0)",
        body: "graph.degrees.map(identity)",
      },
    },
  ],
];
