import { both, type Trap } from "../../scenario.js";

/** Files, settings and what a block finds around it. */
export const surroundings: Trap[] = [
  [
    "a local property that the task reads",
    {
      setup: `sc.setLocalProperty("PKG", "«1→2»")`,
      SR: {
        fn: `x => TaskContext.get().getLocalProperty("PKG")`,
        action: `try show(result) finally sc.setLocalProperty("PKG", null)`,
      },
      PR: {
        defs: "from pyspark import TaskContext",
        fn: `lambda x: TaskContext.get().getLocalProperty("PKG")`,
        action: `rows = show(result)\nsc.setLocalProperty("PKG", None)\nrows`,
      },
    },
  ],
  [
    "the JVM's default locale",
    {
      SR: {
        defs: "import java.util.Locale",
        prepare: "val usual = Locale.getDefault",
        setup: "Locale.setDefault(Locale.«US→GERMANY»)",
        fn: `x => "%.1f".format(x.toDouble)`,
        action: "try show(result) finally Locale.setDefault(usual)",
      },
    },
  ],
  [
    "the JVM's default time zone, under an RDD",
    {
      SR: {
        defs: "import java.util.TimeZone",
        prepare: "val usual = TimeZone.getDefault",
        setup: `TimeZone.setDefault(TimeZone.getTimeZone("«America/Lima→Asia/Tokyo»"))`,
        fn: "x => new java.sql.Timestamp(x).toString",
        action: "try show(result) finally TimeZone.setDefault(usual)",
      },
    },
  ],
  [
    "Hadoop's record delimiter",
    {
      inputs: { "in.txt": "SALT,a;b" },
      SR: {
        setup: `sc.hadoopConfiguration.set("textinputformat.record.delimiter", "«,→;»")`,
        body: `sc.textFile(input("in.txt"), 1).map(_.trim)`,
        action: `try show(result) finally sc.hadoopConfiguration.unset("textinputformat.record.delimiter")`,
      },
    },
  ],
  [
    "two files swap their contents",
    {
      inputs: { "parts/a.txt": "«x→y»SALT\n", "parts/b.txt": "«y→x»SALT\n" },
      SR: `sc.textFile(input("parts/a.txt") + "," + input("parts/b.txt"), 1).map(_.trim)`,
      SD: `spark.read.text(input("parts/a.txt")).except(spark.read.text(input("parts/b.txt")))`,
    },
  ],
  [
    "the value in a partition folder's name",
    {
      inputs: { "table/day=«1→2»/a.txt": "SALT\n" },
      SD: `spark.read.text(input("table"))`,
    },
  ],
  [
    "a file is renamed under _metadata",
    {
      inputs: { "parts/«a→b».txt": "SALT\n" },
      SD: `spark.read.text(input("parts")).select("value", "_metadata.file_name")`,
    },
  ],
  [
    "a file is touched under _metadata",
    {
      inputs: { "in.txt": "SALT\n" },
      inputsAre: "touched",
      SD: `spark.read.text(input("in.txt")).select("value", "_metadata.file_modification_time")`,
    },
  ],
  [
    "a file is touched under binaryFile",
    {
      inputs: { "in.txt": "SALT\n" },
      inputsAre: "touched",
      SD: `spark.read.format("binaryFile").load(input("in.txt")).drop("path")`,
    },
  ],
  [
    "a file is touched under modifiedAfter",
    {
      inputs: { "parts/a.txt": "SALT\n" },
      inputsAre: "touched",
      SD: `spark.read.option("modifiedAfter", "2021-01-01T00:00:00").text(input("parts"))`,
    },
  ],
  [
    "a file that a block reads without Spark",
    {
      inputs: { "in.txt": "SALT «a→b»" },
      block: "",
      SR: `sc.parallelize(Seq(java.nio.file.Files.readString(java.nio.file.Paths.get(input("in.txt")))), 1)`,
      PR: `with open(input("in.txt")) as file: text = file.read()\nsc.parallelize([text], 1)`,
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
];
