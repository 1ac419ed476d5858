import type { Row } from "../scenario.js";

const total = ({ zero = "0", merge = "+", finish = "1" }) => `
  object Total extends expressions.Aggregator[Long, Long, Long] {
    def zero: Long = ${zero}
    def reduce(sum: Long, x: Long): Long = sum + x
    def merge(a: Long, b: Long): Long = a ${merge} b
    def finish(sum: Long): Long = sum * ${finish}
    def bufferEncoder: Encoder[Long] = Encoders.scalaLong
    def outputEncoder: Encoder[Long] = Encoders.scalaLong
  }`;

/** With one partition, Spark would never call `merge`. */
const halves = "spark.range(SALT, SALT + 4, 1, 2).as[Long]";

const aggregates = Object.entries({ zero: "«0→1»", merge: "«+→-»", finish: "«1→2»" }).flatMap(
  ([method, edit]): Row[] => [
    {
      id: "K31",
      change: `${method} of an Aggregator`,
      expect: "miss",
      SD: { defs: total({ [method]: edit }), body: `${halves}.select(Total.toColumn)` },
    },
    {
      id: "K31",
      change: `${method} of a UDAF`,
      expect: "miss",
      SD: {
        defs: total({ [method]: edit }),
        body: `${halves}.agg(F.udaf(Total).apply(F.col("id")))`,
      },
    },
  ],
);

const pairs = {
  SR: "nums.map(x => (x, 1)).partitionBy(partitioner)",
  PR: "nums.map(lambda x: (x, 1)).partitionBy(2, partitioner)",
  action: "layout(result)",
};

const scalaPartitioner = (name: string, partition: string) => `
  class ${name}(shift: Int) extends Partitioner {
    def numPartitions: Int = 2
    def getPartition(key: Any): Int = ((key.asInstanceOf[Long] ${partition}) % 2).toInt
  }`;

const pythonPartitioner = (name: string, partition: string) => `
  class ${name}:
      def __init__(self, shift): self.shift = shift
      def __call__(self, key): return key ${partition}`;

/** User code that only Spark calls. */
export const functions: Row[] = [
  {
    id: "K30",
    change: "a UDF's body",
    expect: "miss",
    SD: `
      spark.udf.register("PKG", (x: Long) => x + «1→2»)
      ids.selectExpr("PKG(id) as out")`,
    PD: `
      spark.udf.register("PKG", lambda x: x + «1→2», "long")
      ids.selectExpr("PKG(id) as out")`,
  },
  {
    id: "K30",
    change: "a UDF's return type",
    expect: "miss",
    SD: `ids.select(F.udf[«Int→Long», Long](x => x.toInt).apply(F.col("id")).as("out"))`,
    PD: `ids.select(F.udf(lambda x: x, "«int→long»")("id").alias("out"))`,
  },
  ...aggregates,
  {
    id: "K32",
    change: "a pandas UDF's body",
    expect: "miss",
    PD: {
      defs: "import pandas as pd",
      body: `
        @F.pandas_udf("long")
        def shift(values: pd.Series) -> pd.Series: return values + «1→2»
        ids.select(shift("id"))`,
    },
  },
  {
    id: "K32",
    change: "the body given to applyInPandas",
    expect: "miss",
    PD: `
      def shift(frame): return frame.assign(id=frame["id"] + «1→2»)
      ids.groupBy(F.col("id") % 2).applyInPandas(shift, "id long")`,
  },
  {
    id: "K48",
    change: "the partitioner's class",
    expect: "miss",
    scala: {
      defs: scalaPartitioner("Parity", "+ shift") + scalaPartitioner("Halves", "/ 2 + shift"),
      setup: "val partitioner = new «Parity→Halves»(0)",
    },
    python: {
      defs: pythonPartitioner("Parity", "+ self.shift") + pythonPartitioner("Halves", "// 2"),
      setup: "partitioner = «Parity→Halves»(0)",
    },
    ...pairs,
  },
  {
    id: "K48",
    change: "the partitioner's state",
    expect: "miss",
    scala: {
      defs: scalaPartitioner("Parity", "+ shift"),
      setup: "val partitioner = new Parity(«0→1»)",
    },
    python: {
      defs: pythonPartitioner("Parity", "+ self.shift"),
      setup: "partitioner = Parity(«0→1»)",
    },
    ...pairs,
  },
  {
    id: "K48",
    change: "the partitioner's function",
    expect: "miss",
    scala: {
      defs: scalaPartitioner("Parity", "«+→/» shift"),
      setup: "val partitioner = new Parity(2)",
    },
    python: { setup: "partitioner = lambda key: key «+→//» 2" },
    ...pairs,
  },
];
