import { blocksOf, PAGES } from "./manual.js";

/** What an example takes for granted, and what the text says that it does. */
interface Setting {
  given?: string;
  then?: string;
  /** The example is a test, or a whole file, and not the body of a test. */
  level?: "suite" | "file";
  /** Why it is not run. */
  skip?: string;
}

/** By page and language, in the order of the page. The tutorial has a test of its own. */
const SETTINGS: Record<string, Partial<Record<"python" | "scala", Setting[]>>> = {
  "README.md": { scala: [{ level: "file" }], python: [{ level: "file" }] },
  "docs/checkpoints.md": {
    scala: [
      {
        given: 'val path = "book.txt"; val words = (line: String) => line.split(" ").toSeq',
        then: 'assert(counts.lookup("the") == Seq(34725))',
      },
      {
        given: `import org.apache.spark.graphx.GraphLoader
          val path = "edges.txt"; val rows = sc.parallelize(1 to 1000)`,
        then: "assert(ranks.count() == 2 && drawn.count() < 500)",
      },
    ],
    python: [
      {
        given: `path = "book.txt"
count_words = lambda lines: lines.groupBy("value").count()`,
        then: "assert counts.count() == 2",
      },
      {
        given: 'counts = spark.sparkContext.parallelize([("a", 1), ("b", 2)], 1)',
        then: 'assert ranked.collect() == [("b", 2), ("a", 1)]',
      },
    ],
  },
  "docs/data.md": {
    python: [
      {
        given: 'spark.range(3).write.mode("overwrite").parquet("data/orders")',
        then: "assert orders.count() == 3",
      },
    ],
    scala: [
      {
        given: 'spark.range(3).write.mode("overwrite").parquet("data/orders")',
        then: "assert(orders.count() == 3)",
      },
    ],
  },
  "docs/equality.md": {
    scala: [
      {
        given: `val counts = sc.parallelize(Seq("the" -> 34725, "end" -> 1))
          val orders = spark.sql("SELECT 1 AS id, 0.1D + 0.2D AS total")
          val expected = spark.sql("SELECT 1 AS id, 0.3D AS total")`,
      },
      {
        given: `val sameHost = (a: String, b: String) => a.take(5) == b.take(5)
          val actual = spark.sql("SELECT 1.001D AS total, 'a.org/x' AS url, ' Oslo' AS city")
          val expected = spark.sql("SELECT 1D AS total, 'a.org/y' AS url, 'Oslo' AS city")`,
      },
    ],
    python: [
      {
        given: `counts = spark.sql("VALUES ('the', 34725), ('end', 1) AS t(word, n)")
orders = spark.sql("SELECT 1 AS id, 0.1D + 0.2D AS total")
expected = spark.sql("SELECT 1 AS id, 0.3D AS total")`,
      },
      {
        given: `from sparkdtc import assert_equal
same_host = lambda a, b: a[:5] == b[:5]
actual = spark.sql("SELECT 1.001D AS total, 'a.org/x' AS url, ' Oslo' AS city")
expected = spark.sql("SELECT 1D AS total, 'a.org/y' AS url, 'Oslo' AS city")`,
      },
      {
        given: 'report = spark.sql("SELECT 7 AS total, now() AS made_at")',
        then: 'assert open("tests/snapshots/report.snap").read().endswith("(total=7)\\n")',
      },
    ],
  },
  "docs/frameworks.md": { scala: [{ level: "suite", given: "import org.scalatest.Tag" }] },
  "docs/keys-python.md": {
    python: [
      { skip: "the scenarios edit such code, and check each hit and miss" },
      { skip: "the scenarios edit such code, and check each hit and miss" },
    ],
  },
  "docs/library.md": { scala: [{ skip: "it is a build's, as in test/full/library.test.ts" }] },
  "docs/python.md": { python: [{ level: "file", given: "import pytest" }] },
  "docs/steps.md": {
    python: [
      {
        given: `people = spark.sql("VALUES ('1', 20), ('2', 10) AS t(ssn, age)")
clean = lambda frame: frame.where("age > 17")`,
        then: "assert log.steps[0].rows_out == 1",
      },
    ],
    scala: [
      {
        given: `val people = spark.sql("VALUES ('1', 20), ('2', 10) AS t(ssn, age)")
          def clean(frame: org.apache.spark.sql.DataFrame) = frame.where("age > 17")`,
        then: "assert(rows == 1 && log.steps.size == 1)",
      },
    ],
  },
  "docs/temporal.md": {
    python: [
      {
        level: "file",
        given: 'banned = lambda visits: visits.where("NOT behaved").groupBy("id").count()[["id"]]',
      },
    ],
    scala: [
      {
        level: "suite",
        given: `def banned(visits: org.apache.spark.streaming.dstream.DStream[(Long, Boolean)]) =
          visits.filter(!_._2).updateStateByKey[Unit]((_: Seq[Boolean], _: Option[Unit]) => Some(())).map(_._1)`,
      },
    ],
  },
};

export interface Example extends Setting {
  name: string;
  language: string;
  code: string;
  /** False for one that was added to a page, and not here. */
  isKnown: boolean;
}

export const EXAMPLES: Example[] = PAGES.filter((page) => page !== "docs/tutorial.md").flatMap(
  (page) =>
    (["python", "scala"] as const).flatMap((language) =>
      blocksOf(page)
        .filter((block) => block.language === language)
        .map(({ code }, at) => {
          const setting = SETTINGS[page]?.[language]?.[at];
          const name = `${page.replace(/\W/g, "_").toLowerCase()}_${language}_${at + 1}`;
          return { name, language, code, isKnown: setting !== undefined, ...setting };
        }),
    ),
);
