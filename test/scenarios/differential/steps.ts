import type { Api, Language } from "../scenario.js";
import type { Draft } from "./draft.js";
import { closure } from "./functions.js";

/** Every source and step gives pairs of longs: tuples in an RDD, `k` and `v` in a Dataset. */
export interface Grammar {
  sources: ((draft: Draft) => string)[];
  /** `source` makes a second input, for steps that take two. */
  steps: ((draft: Draft, input: string, source: () => string) => string)[];
}

const slices = (draft: Draft) => draft.site("a slice count", [1, 2]);
const reducers = (draft: Draft) => draft.site("a shuffle's partition count", [1, 2]);
const modulus = (draft: Draft) => draft.site("a filter", [2, 3, 5]);
const bound = (draft: Draft) => draft.site("the size of a range", [4, 5, 6]);

function rows(draft: Draft, suffix = ""): string {
  const cell = draft.number("a row of local data");
  const pairs = ["0, SALT", `1, ${cell}`, "1, 11", "2, 13"];
  return pairs.map((pair) => `(${pair.replace(",", `${suffix},`)}${suffix})`).join(", ");
}

function file(draft: Draft): string {
  const name = `${draft.name("in")}.csv`;
  draft.inputs[name] = `0,SALT\n1,${draft.number("an input file")}\n1,11\n2,13\n`;
  return `input("${name}")`;
}

const scalaRdd: Grammar = {
  sources: [
    (d) => `sc.parallelize(Seq(${rows(d, "L")}), ${slices(d)})`,
    (d) => `sc.range(SALT, SALT + ${bound(d)}, 1, 1).keyBy(_ % 3)`,
    (d) => `sc.textFile(${file(d)}, 1).map(_.split(",")).map(a => (a(0).toLong, a(1).toLong))`,
  ],
  steps: [
    (d, input) => `${input}.mapValues(${closure(d, "scala")})`,
    (d, input) => `${input}.mapPartitions(_.map(p => (p._1, (${closure(d, "scala")})(p._2))))`,
    (d, input) => `${input}.filter(_._2 % ${modulus(d)} != 0)`,
    (d, input) => `${input}.flatMap { case (k, v) => Seq(k -> v, k -> ${d.number("a row")}L) }`,
    (d, input) => `${input}.reduceByKey(_ ${d.site("a reducer", ["+", "max"])} _, ${reducers(d)})`,
    (d, input) => `${input}.aggregateByKey(${d.number("a zero value")}L, 1)(_ + _, _ + _)`,
    (d, input) => `${input}.distinct(${reducers(d)})`,
    (d, input, source) =>
      `${input}.join(${source()}, 1).mapValues(p => p._1 ${d.site("a join", ["+", "-"])} p._2)`,
    (_, input, source) => `${input}.union(${source()}).coalesce(1)`,
  ],
};

const pythonRdd: Grammar = {
  sources: [
    (d) => `sc.parallelize([${rows(d)}], ${slices(d)})`,
    (d) => `sc.range(SALT, SALT + ${bound(d)}, 1, 1).keyBy(lambda v: v % 3)`,
    (d) => `sc.textFile(${file(d)}, 1).map(lambda line: tuple(map(int, line.split(","))))`,
  ],
  steps: [
    (d, input) => `${input}.mapValues(${closure(d, "python")})`,
    (d, input) => `${input}.map(lambda p, f=(${closure(d, "python")}): (p[0], f(p[1])))`,
    (d, input) => `${input}.filter(lambda p: p[1] % ${modulus(d)} != 0)`,
    (d, input) => `${input}.flatMap(lambda p: [p, (p[0], ${d.number("a row")})])`,
    (d, input) => `${input}.reduceByKey(${d.site("a reducer", ["min", "max"])}, ${reducers(d)})`,
    (d, input, source) =>
      `${input}.join(${source()}, 1).mapValues(${d.site("a join", ["sum", "max"])})`,
  ],
};

function dataset(language: Language): Grammar {
  const scala = language === "scala";
  const udf = (draft: Draft) =>
    scala
      ? `F.udf(${closure(draft, language)}).apply(F.col("v"))`
      : `F.udf(${closure(draft, language)}, "long")("v")`;
  return {
    sources: [
      (d) =>
        scala
          ? `Seq(${rows(d, "L")}).toDF("k", "v").repartition(1)`
          : `spark.createDataFrame([${rows(d)}], "k long, v long").coalesce(1)`,
      (d) => `spark.range(SALT, SALT + ${bound(d)}, 1, 1).selectExpr("id % 3 as k", "id as v")`,
      (d) => `spark.read.schema("k long, v long").csv(${file(d)})`,
    ],
    steps: [
      (d, input) => `${input}.withColumn("v", ${udf(d)})`,
      (d, input) =>
        `${input}.withColumn("v", F.col("v") ${d.site("an operator", ["+", "-", "*"])} ` +
        `${d.number("a literal")})`,
      (d, input) => `${input}.where("v % ${modulus(d)} != 0")`,
      (d, input) =>
        `${input}.groupBy("k").agg(F.${d.site("an aggregate", ["sum", "max", "count"])}("v").alias("v"))`,
      (d, input, source) => {
        const kind = d.site("the join type", ["inner", "left", "left_outer", "right"]);
        const right = `${source()}.selectExpr("k + 1 as j", "v as w")`;
        return (
          `${input}.join(${right}, F.expr("k = j"), "${kind}")` +
          `.selectExpr("nvl(k, j) as k", "nvl(v, 0) + nvl(w, 0) as v")`
        );
      },
      (_, input, source) => `${input}.union(${source()})`,
      (d, input) => {
        const view = d.name("PKG_view");
        d.statements.push(`${input}.createOrReplaceTempView("${view}")`);
        const length = `length('${d.site("a SQL string", ["a", "ab", "abc"])}')`;
        return `spark.sql("select k, v + ${length} as v from ${view}")`;
      },
      (d, input) => {
        const zones = ["UTC", "Asia/Tokyo", "America/Lima"];
        d.conf["spark.sql.session.timeZone"] ??= d.site("the time zone", zones);
        return `${input}.selectExpr("k", "v + hour(timestamp_seconds(k)) as v")`;
      },
    ],
  };
}

export const GRAMMARS: Record<Api, Grammar> = {
  SR: scalaRdd,
  SD: dataset("scala"),
  PR: pythonRdd,
  PD: dataset("python"),
};
