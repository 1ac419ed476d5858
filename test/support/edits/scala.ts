import type { Knob, Language } from "./project.js";

const source = (name: string, text: string) => ({ [`src/main/scala/${name}.scala`]: text });

const knobs: Knob[] = [
  {
    name: "closure",
    files: (n) => source("Closures", `object Closures { def shift: Int => Int = _ + ${n} }`),
    probe: "one.map(Closures.shift).first()",
  },
  {
    name: "udf",
    files: (n) =>
      source(
        "Udfs",
        `object Udfs { val add = org.apache.spark.sql.functions.udf((id: Long) => id + ${n}) }`,
      ),
    probe: `spark.range(1).select(Udfs.add($"id")).head().getLong(0)`,
  },
  {
    name: "caseClass",
    files: (n) => {
      const fields = Array.from({ length: n }, (_, index) => `, pad${index}: Int = 0`);
      return source("Item", `case class Item(id: Long${fields.join("")})`);
    },
    probe: "spark.range(1).map(Item(_)).toDF().head().length - 1",
  },
  {
    name: "global",
    files: (n) => source("Limits", `object Limits { val Base: Int = "${n}".toInt }`),
    probe: "one.map(_ => Limits.Base).first()",
  },
  {
    name: "constant",
    files: (n) => source("Constants", `object Constants { final val Inlined = ${n} }`),
    probe: "Reader.read",
  },
  {
    name: "inherited",
    files: (n) => source("Base", `trait Base { def size: Int = ${n} }`),
    probe: "one.map(_ => new Derived().size).first()",
  },
  {
    name: "checkpointed",
    files: (n) => source("Costly", `object Costly { def step(id: Int): Int = id + ${n} }`),
    probe: "one.map(Costly.step).dtCheckpoint().collect().head",
  },
  {
    name: "resource",
    files: (n) => ({ "src/main/resources/rate.txt": String(n) }),
    probe: `one.map(_ => scala.io.Source.fromResource("rate.txt").mkString.toInt).first()`,
    isOptional: true,
  },
  {
    name: "reflected",
    files: (n, place) =>
      source(`Plugin${place}`, `class Plugin { override def hashCode: Int = ${n} }`),
    probe: `Class.forName("Plugin").getConstructor().newInstance().hashCode`,
    isOptional: true,
  },
  {
    name: "dataFolder",
    files: (n, place) => ({ [`data/part-${place}.txt`]: `${n}\n` }),
    probe: `sc.textFile("data").dtCheckpoint().collect().head.toInt`,
    isOptional: true,
  },
  {
    name: "sqlFile",
    files: (n) => ({ "query.sql": `SELECT ${n}` }),
    probe: `spark.sql(Files.readString(Paths.get("query.sql"))).head().getInt(0)`,
    isOptional: true,
  },
];

export const scala: Language = {
  knobs,
  fixed: source(
    "Fixed",
    "object Reader { def read: Int = Constants.Inlined }\nclass Derived extends Base",
  ),
  suite: (name, members) => ({
    prefix: `${name}Suite::`,
    files: {
      [`src/test/scala/${name}Suite.scala`]: `import java.nio.file.{Files, Paths}
import sparkdtc._
class ${name}Suite extends org.scalatest.funsuite.AnyFunSuite with SparkSuite {
  private lazy val session = spark
  import session.implicits._
  private def one = sc.parallelize(Seq(0), 1)
  private def check(value: Long): Unit = if (value != 0) fail(s"got $value")
${members.map((knob) => `  test("${knob.name}")(check(${knob.probe}))`).join("\n")}
}`,
    },
  }),
};
