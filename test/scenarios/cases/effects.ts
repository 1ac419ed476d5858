import type { Row } from "../scenario.js";

const ENVIRONMENT = /env/i;
const CLOCK = /clock|time/i;

/** Closures that reach outside the lineage. */
export const effects: Row[] = [
  {
    id: "K60",
    change: "the closure opens a file",
    expect: "bypass",
    reason: /file|open/i,
    inputs: { "bonus.txt": "1" },
    scala: {
      setup: `val path = input("bonus.txt")`,
      fn: "x => x + scala.io.Source.fromFile(path).mkString.toInt",
    },
    python: {
      setup: `
        path = input("bonus.txt")
        def add(x):
            with open(path) as file: return x + int(file.read())`,
      fn: "add",
    },
  },
  {
    id: "K60",
    change: "the closure opens a socket",
    expect: "bypass",
    reason: /socket|network/i,
    scala: {
      prepare: `
        val server = new java.net.ServerSocket(0, 50, java.net.InetAddress.getByName("127.0.0.1"))
        val port = server.getLocalPort`,
      fn: `x => { new java.net.Socket("127.0.0.1", port).close(); x }`,
      action: "try show(result) finally if (!marked) server.close()",
    },
    python: {
      defs: "import socket",
      prepare: `server = socket.create_server(("127.0.0.1", 0))\nport = server.getsockname()[1]`,
      fn: `lambda x: socket.create_connection(("127.0.0.1", port)).close() or x`,
    },
  },
  {
    id: "K60",
    change: "the rows go through pipe",
    expect: "bypass",
    reason: /pipe|process/i,
    SR: `nums.pipe("cat")`,
    PR: `nums.pipe("cat")`,
  },
  {
    id: "K61",
    change: "the closure reads an environment variable",
    expect: "bypass",
    reason: ENVIRONMENT,
    env: { SCENARIO_SALT: "«1→2»" },
    scala: { fn: `x => x + sys.env("SCENARIO_SALT").toInt` },
    python: { defs: "import os", fn: `lambda x: x + int(os.environ["SCENARIO_SALT"])` },
  },
  {
    id: "K61",
    change: "an initialiser that the closure depends on reads an environment variable",
    expect: "bypass",
    reason: ENVIRONMENT,
    env: { SCENARIO_SALT: "«1→2»" },
    scala: {
      other: `object Rates { val bonus = System.getenv("SCENARIO_SALT").toInt }`,
      fn: "x => x + Rates.bonus",
    },
    python: {
      other: `
        import os
        BONUS = int(os.getenv("SCENARIO_SALT"))
        def add(x): return x + BONUS`,
      defs: "from PKG_other import add",
      fn: "add",
    },
  },
  {
    id: "K61",
    change: "the closure reads a system property",
    expect: "bypass",
    reason: /prop/i,
    scala: { prepare: `sys.props("PKG") = "«1→2»"`, fn: `x => x + sys.props("PKG").toInt` },
  },
  {
    id: "K61",
    change: "an initialiser that the closure depends on reads a system property",
    expect: "bypass",
    reason: /prop/i,
    scala: {
      other: `object Rates { lazy val bonus = System.getProperty("PKG").toInt }`,
      prepare: `sys.props("PKG") = "«1→2»"`,
      fn: "x => x + Rates.bonus",
    },
  },
  {
    id: "K63",
    change: "a helper of the closure reads the clock",
    expect: "bypass",
    reason: CLOCK,
    volatile: true,
    scala: {
      other: "object Audit { def stamp(x: Long) = x + System.currentTimeMillis() }",
      fn: "x => Audit.stamp(x)",
    },
    python: {
      other: "import time\ndef stamp(x): return x + int(time.time() * 1000)",
      defs: "from PKG_other import stamp",
      fn: "lambda x: stamp(x)",
    },
  },
  {
    id: "K64",
    change: "the plan holds current_timestamp",
    expect: "bypass",
    reason: /clock|current_?timestamp/i,
    volatile: true,
    SD: `ids.withColumn("now", F.current_timestamp())`,
    PD: `ids.withColumn("now", F.current_timestamp())`,
  },
  {
    id: "K64",
    change: "the plan holds current_date",
    expect: "bypass",
    reason: /clock|current_?date/i,
    SD: `ids.withColumn("century", F.floor(F.year(F.current_date()) / 100))`,
    PD: `ids.withColumn("century", F.floor(F.year(F.current_date()) / 100))`,
  },
  {
    id: "K70",
    change: "an accumulator is updated upstream",
    expect: "bypass",
    reason: /accumulator/i,
    scala: {
      setup: "val seen = sc.longAccumulator",
      fn: "x => { seen.add(1); x }",
      action: "show(result) :+ seen.value.toString",
    },
    python: {
      setup: "seen = sc.accumulator(0)",
      fn: "lambda x: seen.add(1) or x",
      action: "show(result) + [str(seen.value)]",
    },
  },
  {
    id: "K70",
    change: "observe is upstream",
    expect: "bypass",
    reason: /observ/i,
    SD: {
      setup: "val seen = Observation()",
      body: `ids.observe(seen, F.count("id").as("rows")).selectExpr("id + 1 as n")`,
      action: "show(result) :+ seen.get.toString",
    },
    PD: {
      defs: "from pyspark.sql import Observation",
      setup: "seen = Observation()",
      body: `ids.observe(seen, F.count("id").alias("rows")).selectExpr("id + 1 as n")`,
      action: "show(result) + [str(seen.get)]",
    },
  },
  {
    id: "K71",
    change: "the closure writes a file",
    expect: "bypass",
    reason: /file|open|write/i,
    inputs: { "log.txt": "" },
    scala: {
      defs: "import java.nio.file.{Files, Paths}",
      setup: `val path = input("log.txt")\nrewrite(path, "")`,
      fn: "x => { Files.writeString(Paths.get(path), x.toString); x }",
      action: "show(result) :+ Files.readString(Paths.get(path))",
    },
    python: {
      defs: "from pathlib import Path",
      setup: `log = Path(input("log.txt"))\nlog.write_text("")`,
      fn: "lambda x: log.write_text(str(x)) and x",
      action: "show(result) + [log.read_text()]",
    },
  },
  {
    id: "K71",
    change: "the closure writes shared state",
    expect: "bypass",
    reason: /Tally|SEEN|shared|global|static/i,
    scala: {
      other: "object Tally { var seen = 0 }",
      setup: "Tally.seen = 0",
      fn: "x => { Tally.seen += 1; x }",
      action: "show(result) :+ Tally.seen.toString",
    },
    python: {
      other: `
        SEEN = 0
        def count(x):
            global SEEN
            SEEN += 1
            return x`,
      defs: "from PKG_other import count",
      fn: "count",
    },
  },
  {
    id: "K71",
    change: "the closure adds to a shared collection",
    expect: "bypass",
    reason: /Tally|SEEN|shared|global|static/i,
    scala: {
      other: "object Tally { val seen = scala.collection.mutable.ArrayBuffer.empty[Long] }",
      setup: "Tally.seen.clear()",
      fn: "x => { Tally.seen += x; x }",
      action: "show(result) :+ Tally.seen.toString",
    },
    python: {
      other: "SEEN = []\ndef keep(x): return SEEN.append(x) or x",
      defs: "from PKG_other import keep",
      fn: "keep",
    },
  },
  {
    id: "K72",
    change: "the closure only prints",
    expect: "hit",
    scala: { fn: "x => { println(x); System.err.println(x); x + 1 }" },
    python: { defs: "import sys", fn: "lambda x: print(x) or print(x, file=sys.stderr) or x + 1" },
  },
  {
    id: "K72",
    change: "the closure only logs",
    expect: "hit",
    scala: {
      other: `object Logs { val log = org.slf4j.LoggerFactory.getLogger(getClass) }`,
      fn: `x => { Logs.log.info("saw {}", x); x + 1 }`,
    },
    python: {
      defs: `
        import logging
        log = logging.getLogger(__name__)
        def step(x): return log.info("saw %s", x) or x + 1`,
      fn: "step",
    },
  },
  {
    id: "K73",
    change: "an upstream checkpoint bypasses",
    expect: "bypass",
    first: "bypass",
    reason: /clock|time|first|upstream/i,
    volatile: true,
    SR: `
      val first = nums.map(_ + System.nanoTime())
      (if (marked) first.dtCheckpoint(name = "first") else first).map(_ + 1)`,
    SD: `
      val first = ids.map(_ + System.nanoTime())
      (if (marked) first.dtCheckpoint(name = "first") else first).map(_ + 1)`,
    PR: `
      import time
      first = nums.map(lambda x: x + time.time_ns())
      (first.dtCheckpoint(name="first") if marked else first).map(lambda x: x + 1)`,
    PD: `
      first = ids.selectExpr("id + unix_micros(current_timestamp()) as n")
      (first.dtCheckpoint(name="first") if marked else first).selectExpr("n + 1 as n")`,
  },
];
