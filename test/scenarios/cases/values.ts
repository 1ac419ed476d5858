import type { Row } from "../scenario.js";

/** Captured and broadcast values. */
export const values: Row[] = [
  {
    id: "K21",
    change: "a captured value",
    expect: "miss",
    scala: { setup: "val bonus = «10→20»", fn: "x => x + bonus" },
    python: { setup: "bonus = «10→20»", fn: "lambda x: x + bonus" },
  },
  {
    id: "K21",
    change: "a nested field of a captured value",
    expect: "miss",
    scala: {
      defs: `
        class Rate(val bonus: Int) extends Serializable
        case class Plan(rates: Map[String, List[Rate]])`,
      setup: `val plan = Plan(Map("a" -> List(new Rate(«10→20»))))`,
      fn: `x => x + plan.rates("a").head.bonus`,
    },
    python: {
      defs: "class Box:\n    def __init__(self, content): self.content = content",
      setup: `plan = Box({"a": [Box(«10→20»)]})`,
      fn: `lambda x: x + plan.content["a"][0].content`,
    },
  },
  {
    id: "K22",
    change: "one cell of a huge captured array",
    expect: "miss",
    scala: {
      setup: "val table = new Array[Int](300000)\ntable(123457) = «1→2»",
      fn: "x => x + table.sum",
    },
    python: {
      defs: "import numpy as np",
      setup: "table = np.zeros(300000, dtype=np.int64)\ntable[123457] = «1→2»",
      fn: "lambda x: x + int(table.sum())",
    },
  },
  {
    id: "K22",
    change: "a column label of a captured pandas frame",
    expect: "miss",
    python: {
      defs: "import pandas as pd",
      setup: `frame = pd.DataFrame({"«low→high»": [1, 2]})`,
      fn: "lambda x: x + len(frame.columns[0])",
    },
  },
  {
    id: "K23",
    change: "a hash set that is used for lookups",
    expect: "hit",
    scala: {
      prepare: `
        val wanted = new java.util.HashSet[Long](«4→1024»)
        Seq(1L, 16L, 35L).foreach(wanted.add)`,
      fn: "x => wanted.contains(x % 4)",
      differs: { "it has another order": "wanted" },
    },
    python: {
      // These three collide in a small table, so the order of insertion decides their order.
      prepare: "wanted = set(«[0, 8, 16]→[16, 8, 0]»)",
      fn: "lambda x: x + (x % 4 in wanted)",
      differs: { "it has another order": "wanted" },
    },
  },
  {
    id: "K23",
    change: "a hash map that is used for lookups",
    expect: "hit",
    scala: {
      prepare: `
        val names = new java.util.HashMap[Long, String](«4→1024»)
        for ((key, name) <- Seq(1L -> "a", 16L -> "b", 35L -> "c")) names.put(key, name)`,
      fn: `x => names.getOrDefault(x % 4, "none")`,
      differs: { "it has another order": "names" },
    },
  },
  {
    id: "K23",
    change: "a set of objects that hash by identity",
    expect: "hit",
    scala: {
      defs: "import java.time.DayOfWeek",
      setup: "val workdays = DayOfWeek.values.take(5).toSet",
      fn: "x => workdays(DayOfWeek.of(x.toInt % 7 + 4))",
    },
  },
  {
    id: "K24",
    change: "an ordered map that the closure iterates is reordered",
    expect: "miss",
    scala: {
      setup: `val order = collection.immutable.ListMap(«"a" -> 1, "b" -> 2→"b" -> 2, "a" -> 1»)`,
      fn: "x => order.keys.mkString + x",
    },
    python: {
      setup: `order = {«"a": 1, "b": 2→"b": 2, "a": 1»}`,
      fn: `lambda x: "".join(order) + str(x)`,
      returns: "string",
    },
  },
  {
    id: "K25",
    change: "a broadcast value",
    expect: "miss",
    scala: { setup: "val bonus = sc.broadcast(Seq(«10→20»))", fn: "x => x + bonus.value.head" },
    python: { setup: "bonus = sc.broadcast([«10→20»])", fn: "lambda x: x + bonus.value[0]" },
  },
  {
    id: "K26",
    change: "an unrelated broadcast is created first",
    expect: "hit",
    scala: {
      setup: `«→sc.broadcast("unrelated")»\nval bonus = sc.broadcast(Seq(10))`,
      fn: "x => x + bonus.value.head",
    },
    python: {
      setup: `«→sc.broadcast("unrelated")»\nbonus = sc.broadcast([10])`,
      fn: "lambda x: x + bonus.value[0]",
    },
  },
  {
    id: "K42",
    change: "one row of local data",
    expect: "miss",
    scala: { setup: "val rows = (1 to 150).map(n => (SALT + n, if (n == 120) «1→2» else 0))" },
    python: { setup: "rows = [(SALT + n, «1→2» if n == 120 else 0) for n in range(150)]" },
    SR: "sc.parallelize(rows, 1).filter(_._2 > 0)",
    // Without the coalesce Spark runs no job, and there would be none to see skipped.
    SD: `rows.toDS().where("_2 > 0").coalesce(1)`,
    PR: "sc.parallelize(rows, 1).filter(lambda row: row[1] > 0)",
    PD: `spark.createDataFrame(rows, "n long, flag long").where("flag > 0")`,
  },
  {
    id: "K62",
    change: "a variable that the driver reads and the closure captures",
    expect: "miss",
    env: { SCENARIO_SALT: "«1→2»" },
    scala: { setup: `val bonus = sys.env("SCENARIO_SALT").toInt`, fn: "x => x + bonus" },
    python: {
      defs: "import os",
      setup: `bonus = int(os.environ["SCENARIO_SALT"])`,
      fn: "lambda x: x + bonus",
    },
  },
  {
    id: "K62",
    change: "a variable that the driver reads and the closure captures is unset",
    expect: "miss",
    env: { SCENARIO_SALT: "«1→»" },
    scala: { setup: `val bonus = sys.env.get("SCENARIO_SALT")`, fn: "x => x + bonus.size" },
    python: {
      defs: "import os",
      setup: `bonus = os.environ.get("SCENARIO_SALT")`,
      fn: "lambda x: x + int(bonus or 0)",
    },
  },
];
