import type { Details, Row } from "../scenario.js";

const graph = (result: string, edge = "1 3"): Details => ({
  defs: "import org.apache.spark.graphx._",
  inputs: { "edges.txt": `1 2\n2 3\n${edge}\n3 4\n4 SALT\nSALT 1\n` },
  setup: `val path = input("edges.txt")`,
  block: "path",
  body: `
    val graph = GraphLoader.edgeListFile(sc, path, true, 1)
    ${result}`,
});

const pageRank = (iterations: string) => `graph.staticPageRank(${iterations}).vertices`;
const triangles = "graph.triangleCount().vertices";

/** A block that runs a job while it builds its result, from `source`, `step` and `bonus`. */
const block = (parts: { step?: string; bonus?: string; limit?: string }) => {
  const { step = "1", bonus = "10", limit = "4" } = parts;
  return {
    block: "limit",
    scala: { setup: `val bonus = ${bonus}\nval limit = ${limit}` },
    python: { setup: `bonus = ${bonus}\nlimit = ${limit}` },
    SR: `
      val source = sc.parallelize(SALT until SALT + limit, 1)
      val count = source.count()
      source.map(_ + count + bonus + ${step})`,
    SD: `
      val source = spark.range(SALT, SALT + limit, 1, 1)
      source.select((F.col("id") + source.count() + bonus + ${step}).as("n"))`,
    PR: `
      source = sc.parallelize(list(range(SALT, SALT + limit)), 1)
      count = source.count()
      source.map(lambda x: x + count + bonus + ${step})`,
    PD: `
      source = spark.range(SALT, SALT + limit, 1, 1)
      source.select((F.col("id") + source.count() + bonus + ${step}).alias("n"))`,
  };
};

/** Only a job inside the block reads the file: the lineage of the result does not hold it. */
const readsFile = (text: string) => ({
  inputs: { "in.txt": text },
  block: "",
  scala: { setup: `val path = input("in.txt")` },
  python: { setup: `path = input("in.txt")` },
  SR: "sc.parallelize(Seq(sc.textFile(path, 1).first()), 1)",
  SD: `spark.range(0, 1, 1, 1).select(F.lit(spark.read.textFile(path).first()).as("line"))`,
  PR: "sc.parallelize(sc.textFile(path, 1).collect(), 1)",
  PD: `spark.range(0, 1, 1, 1).select(F.lit(spark.read.text(path).first()[0]).alias("line"))`,
});

/** The block form, which must know its key without running. */
export const blocks: Row[] = [
  { id: "K74", change: "GraphX PageRank", expect: "hit", SR: graph(pageRank("2")) },
  { id: "K74", change: "GraphX triangle count", expect: "hit", SR: graph(triangles) },
  { id: "K75", change: "a GraphX edge", expect: "miss", SR: graph(triangles, "«1 3→2 4»") },
  { id: "K75", change: "the iteration count", expect: "miss", SR: graph(pageRank("«1→2»")) },
  {
    id: "K75",
    change: "the partition strategy",
    expect: "miss",
    action: "layout(result)",
    SR: graph("graph.partitionBy(PartitionStrategy.«EdgePartition1D→RandomVertexCut», 3).edges"),
  },
  { id: "K77", change: "nothing changes in a block", expect: "hit", ...block({}) },
  { id: "K77", change: "a block's code", expect: "miss", ...block({ step: "«1→2»" }) },
  { id: "K77", change: "a block's capture", expect: "miss", ...block({ bonus: "«10→20»" }) },
  { id: "K77", change: "a block's input", expect: "miss", ...block({ limit: "«4→5»" }) },
  {
    id: "K77",
    change: "the lineage of a block's input",
    expect: "miss",
    block: "source",
    SR: { setup: "val source = nums.map(_ + «1→2»)", body: "source.map(_ * 2)" },
    SD: { setup: "val source = ids.map(_ + «1→2»)", body: "source.map(_ * 2)" },
    PR: { setup: "source = nums.map(lambda x: x + «1→2»)", body: "source.map(lambda x: x * 2)" },
    PD: { setup: `source = ids.selectExpr("id + «1→2» n")`, body: `source.selectExpr("n * 2")` },
  },
  { id: "K77", change: "a file that a block reads", expect: "miss", ...readsFile("SALT «a→b»\n") },
  { id: "K77", change: "a file that a block reads stays", expect: "hit", ...readsFile("SALT\n") },
  {
    id: "K77",
    change: "a file that a block is given by an absolute path stays",
    expect: "hit",
    inputs: { "in.txt": "SALT\n" },
    block: "path",
    SR: {
      setup: `val path = new java.io.File(input("in.txt")).getCanonicalPath`,
      body: "sc.textFile(path, 1).map(_.trim)",
    },
  },
];
