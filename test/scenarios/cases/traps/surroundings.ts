import type { Trap } from "../../scenario.js";

/** Files and settings. */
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
    "a captured SparkConf",
    {
      SR: {
        setup: `val conf = new SparkConf(false).set("bonus", "«1→2»")`,
        fn: `x => conf.get("bonus") + x`,
      },
    },
  ],
  [
    "a setting under spark.app that a UDF reads",
    {
      conf: { "spark.app.bonus": "«1→2»" },
      SD: { fn: `x => sql.internal.SQLConf.get.getConfString("spark.app.bonus") + x` },
    },
  ],
  [
    "how a project's Writable reads itself from a sequence file",
    {
      inputs: {},
      SR: {
        defs: `
          class Count(var n: Long) extends org.apache.hadoop.io.Writable {
            def this() = this(0)
            def write(out: java.io.DataOutput): Unit = out.writeLong(n)
            def readFields(in: java.io.DataInput): Unit = n = in.readLong() + «1→2»
          }`,
        prepare: `«sc.parallelize(Seq(SALT), 1).map(n => (n, new Count(n))).saveAsSequenceFile(input("counts"))→»`,
        body: `sc.sequenceFile[Int, Count](input("counts"), 1).map(_._2.n)`,
      },
    },
  ],
  [
    "a module that is shipped with addPyFile",
    {
      inputs: { "PKG_shipped.py": "def add(x): return x + «1→22»\n" },
      PR: {
        prepare: `sc.addPyFile(input("PKG_shipped.py"))`,
        setup: "def step(x):\n    import PKG_shipped\n    return PKG_shipped.add(x)",
        fn: "step",
      },
    },
  ],
];
