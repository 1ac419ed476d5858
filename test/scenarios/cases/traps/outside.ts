import type { Details, Trap } from "../../scenario.js";

const IMPORTS =
  "import datetime, os, random, secrets, time, uuid\nimport numpy as np, pandas as pd";

const volatileInScala = [
  "new java.util.Date().getTime",
  "java.time.Clock.systemUTC().millis",
  "java.util.Calendar.getInstance().getTimeInMillis",
  "new java.util.GregorianCalendar().getTimeInMillis",
  "scala.concurrent.duration.Deadline.now.time",
  "new org.joda.time.DateTime().getMillis",
  "java.util.UUID.randomUUID()",
  "math.random()",
  "new java.util.SplittableRandom().nextLong()",
  "new scala.util.Random().nextLong()",
  "scala.util.Random.shuffle((1 to 20).toList)",
  "{ val all = java.util.Arrays.asList((1 to 20): _*); java.util.Collections.shuffle(all); all }",
  "org.apache.commons.lang3.RandomStringUtils.randomAlphabetic(9)",
  "new org.apache.commons.math3.distribution.NormalDistribution().sample()",
  "breeze.linalg.DenseVector.rand[Double](2)",
  "ProcessHandle.current().pid()",
  "java.lang.management.ManagementFactory.getRuntimeMXBean.getStartTime",
  "SparkEnv.get.conf.getAppId",
];

const volatileInPython = [
  "datetime.datetime.now()",
  "(lambda clock=time.time_ns: clock())()",
  'getattr(time, "time_ns")()',
  "uuid.uuid4()",
  "secrets.token_hex(4)",
  "os.urandom(4)",
  "random.Random().random()",
  "random.Random(None).random()",
  "np.random.default_rng().random()",
  "np.random.rand()",
  'np.datetime64("now")',
  'pd.Timestamp("now")',
  'pd.to_datetime("now")',
  "pd.Series(range(20)).sample(frac=1).tolist()",
];

const readsInScala = [
  "new java.util.Scanner(new java.io.File(path)).next()",
  "new java.io.File(path).length",
  `new java.net.URL("file:" + path).openStream().read()`,
  `org.apache.commons.io.FileUtils.readFileToString(new java.io.File(path), "UTF-8")`,
  "new com.fasterxml.jackson.databind.ObjectMapper().readTree(new java.io.File(path))",
  "org.json4s.jackson.JsonMethods.parse(new java.io.File(path))",
  `scala.sys.process.Process(Seq("cat", path)).!!`,
  "{ val file = new org.apache.hadoop.fs.Path(path); " +
    "file.getFileSystem(new org.apache.hadoop.conf.Configuration).open(file).read() }",
];

const readsInPython = [
  "np.loadtxt(path)",
  "pd.read_csv(path).columns[0]",
  "os.path.getsize(path)",
  "list(map(open, [path]))[0].read()",
  `__import__("linecache").getline(path, 1)`,
];

const inScala = (call: string): Details => ({ fn: `x => String.valueOf(${call})` });
const inPython = (call: string): Details => ({ defs: IMPORTS, fn: `lambda x: str(${call})` });

const file = { inputs: { "in.txt": "«1→22»" } };
const named = (call: string) => `the closure calls ${call}`;

/** Less usual ways for a closure to reach the clock, chance or a file. */
export const outside: Trap[] = [
  ...volatileInScala.map((call): Trap => [named(call), { volatile: true, SR: inScala(call) }]),
  ...volatileInPython.map((call): Trap => [named(call), { volatile: true, PR: inPython(call) }]),
  ...readsInScala.map((call): Trap => [
    named(call),
    { ...file, setup: `val path = input("in.txt")`, SR: inScala(call) },
  ]),
  ...readsInPython.map((call): Trap => [
    named(call),
    { ...file, setup: `path = input("in.txt")`, PR: inPython(call) },
  ]),
  [
    "a system property that the closure reads as a number",
    { prepare: `sys.props("PKG") = "«1→2»"`, SR: inScala(`Integer.getInteger("PKG")`) },
  ],
  [
    "the line number that a closure finds in its own stack",
    {
      scala: { defs: "«→// One more line.\n»" },
      SR: inScala("new Exception().getStackTrace.head.getLineNumber"),
    },
  ],
];
