import { afterAll, describe, expect, test } from "@jest/globals";

import { casesFor } from "../../harness/features/generate/paths/cases.js";
import { explore } from "../../harness/features/generate/paths/explore.js";
import { Ledger } from "../../harness/features/generate/paths/ledger.js";
import { Solver } from "../../harness/features/generate/solver/index.js";
import { Z3 } from "../../harness/features/generate/solver/z3.js";
import { PYTHON } from "../../harness/features/generate/symbolic/dialect.js";
import type { Dataflow, Expr } from "../../harness/protocol/dataflow.js";
import {
  call,
  dataflow,
  get,
  int,
  INT,
  pair,
  PAIR,
  TEXT,
  when,
  x,
  y,
} from "../support/generate/dataflow.js";

const z3 = new Z3();
afterAll(() => z3.close());

const brief = (marks: string[]) =>
  marks
    .filter((mark) => !mark.endsWith("|row"))
    .map((mark) => mark.replace(/\|.*\|/, " "))
    .join(", ");

async function explored(flow: Dataflow, given = {}) {
  const limits = { bound: 2, paths: 200, isOverdue: () => false, ...given };
  const solver = new Solver(z3);
  const found = await explore(flow, PYTHON, solver, limits);
  const cases = casesFor(flow, found, solver, limits).filter(({ isSpare }) => !isSpare);
  const ledger = new Ledger(flow, found);
  const isOpen = (marks: string[]) => found.runs.some((run) => run.marks === marks);
  const paths = ledger.all.map(
    ({ marks, status }) => brief(marks) + (isOpen(marks) ? "" : ` (${status})`),
  );
  return { found, cases, ledger, paths: paths.sort() };
}

const above = (value: Expr, limit: number) => call(">", value, int(limit));
const fieldAt = (at: number) => call("at", call("split", x), int(at));

describe("paths", () => {
  test("a short line is one path, and each field that does not parse is one more", async () => {
    const body = call("+", call("parse", fieldAt(1)), call("parse", fieldAt(3)));
    const { paths } = await explored(dataflow({ lines: TEXT }, { m: { op: "map", body } }));
    expect(paths).toEqual([
      "",
      "m throws IndexError, m crash",
      "m throws ValueError, m crash",
      "m throws ValueError, m crash",
    ]);
  });

  test("a branch that an earlier filter rules out is infeasible", async () => {
    const flow = dataflow(
      { numbers: INT },
      {
        f: { op: "filter", body: above(x, 10) },
        m: { op: "map", body: when("s", above(x, 5), int(1), int(2)) },
      },
    );
    expect((await explored(flow)).paths).toEqual([
      "f dropped",
      "f kept, m false (infeasible)",
      "f kept, m true",
    ]);
  });

  test("a count that needs a larger group is unknown, not infeasible, and --bound finds it", async () => {
    const flow = dataflow(
      { words: TEXT },
      {
        m: { op: "map", body: pair(x, int(1)) },
        r: { op: "reduceByKey", body: call("+", x, y) },
        f: { op: "filter", body: above(get(x, 1), 3) },
      },
    );
    expect((await explored(flow)).paths).toEqual(["f dropped", "f kept (unknown)"]);
    const { paths, cases } = await explored(flow, { bound: 4 });
    expect(paths).toEqual(["f dropped", "f kept"]);
    expect(cases.map(({ inputs }) => inputs.words!.length)).toContain(4);
  });

  test("a reducer's branch is reached by rows that came different ways", async () => {
    const signed = when("s", above(get(x, 1), 0), int(5), int(-5));
    const sum = call("+", x, y);
    const isZero = when("low", above(sum, -1), when("high", above(sum, 0), sum, sum), sum);
    const flow = dataflow(
      { rows: PAIR },
      {
        m: { op: "map", body: pair(get(x, 0), call("+", signed, get(x, 1))) },
        r: { op: "reduceByKey", body: isZero },
      },
    );
    expect((await explored(flow)).paths).toContain("m true, r true, r false");
  });

  test("a reducer's branch that needs more rows is unknown", async () => {
    const sum = call("+", x, y);
    const flow = dataflow(
      { numbers: INT },
      {
        f: { op: "filter", body: call(">", int(10), x) },
        r: { op: "reduce", body: when("s", above(sum, 100), sum, sum) },
      },
    );
    expect((await explored(flow)).paths).toContain("f kept, r true (unknown)");
  });

  test("a date can be the last that SQL has", async () => {
    const flow = dataflow(
      { days: { type: "date" } },
      { f: { op: "filter", body: above(x, 2_932_895) } },
    );
    const { cases } = await explored(flow);
    expect(cases.flatMap(({ inputs }) => inputs.days)).toContain("9999-12-31");
  });

  test("a field beyond the bound is reached in a list that was copied", async () => {
    const body = call("parse", call("at", call("copy", call("split", x)), int(5)));
    const { paths } = await explored(dataflow({ lines: TEXT }, { m: { op: "map", body } }));
    expect(paths).toContain("");
  });

  test.each([
    ["join", "inner", ["j left only", "j matched, after row", "j right only"]],
    ["join", "left", ["j left only, after row", "j matched, after row", "j right only"]],
    ["subtractByKey", "anti", ["j left only, after row", "j matched", "j right only"]],
    ["intersection", "semi", ["j left only", "j matched, after row", "j right only"]],
  ] as const)("%s (%s) passes on only the rows that it gives", async (op, type, expected) => {
    const flow = dataflow(
      { left: PAIR, right: PAIR },
      {
        j: { op, type, reads: ["left", "right"] },
        after: { op: "map", body: when("s", { k: "bool", value: true }, x, x) },
      },
    );
    const { paths } = await explored(flow);
    expect(paths.map((path) => path.replace("true", "row"))).toEqual(expected);
  });

  test("no key is alone in a join of an input with itself", async () => {
    const flow = dataflow(
      { rows: PAIR },
      { j: { op: "join", type: "inner", reads: ["rows", "rows"] } },
    );
    expect((await explored(flow)).paths).toEqual([
      "j left only (infeasible)",
      "j matched",
      "j right only (infeasible)",
    ]);
  });

  test("a loop that an input keeps going ends, and proves nothing infeasible", async () => {
    const next: Expr = { k: "set", name: "x", value: call("+", x, int(-1)) };
    const body: Expr = { k: "loop", body: when("s", above(x, 0), next, { k: "break" }) };
    const { found } = await explored(dataflow({ numbers: INT }, { m: { op: "map", body } }));
    expect(found.runs.map(({ marks }) => brief(marks))).toContain("m true, m false");
    expect(found.deadEnds.filter(({ status }) => status === "infeasible")).toEqual([]);
  });

  test("a sum that two rows cannot reach is unknown, since more rows could", async () => {
    const add: Expr = { k: "set", name: "sum", value: call("+", { k: "get", name: "sum" }, y) };
    const steps: Expr[] = [
      { k: "set", name: "sum", value: int(0) },
      { k: "loop", name: "y", over: get(x, 1), body: add },
      above({ k: "get", name: "sum" }, 100),
    ];
    const flow = dataflow(
      { rows: PAIR },
      {
        small: { op: "filter", body: call(">", int(10), get(x, 1)) },
        g: { op: "groupByKey" },
        f: { op: "filter", body: { k: "do", steps } },
      },
    );
    expect((await explored(flow)).paths).toContain("small kept, f kept (unknown)");
  });

  test("a row is not held to the way that its sibling took", async () => {
    const items = [pair(int(0), x), pair(int(1), call("+", x, int(10)))];
    const isLow = when("low", above(get(x, 1), 4), x, x);
    const flow = dataflow(
      { numbers: INT },
      {
        both: { op: "flatMap", body: { k: "list", type: "list", items } },
        f: { op: "filter", body: above(get(x, 1), 0) },
        m: { op: "map", body: when("second", above(get(x, 0), 0), isLow, x) },
      },
    );
    expect((await explored(flow)).paths).toContain("both many, f kept, m true, m false (unknown)");
  });

  test("an open turn that leaves no mark casts doubt on the proofs behind it", async () => {
    const isMany: Expr = { k: "if", test: above(get(x, 1), 3), then: int(1), else: int(0) };
    const flow = dataflow(
      { words: PAIR },
      {
        small: { op: "filter", body: call(">", int(2), get(x, 1)) },
        r: { op: "reduceByKey", body: call("+", x, y) },
        m: { op: "map", body: { k: "do", steps: [isMany, x] } },
        f: { op: "filter", body: above(get(x, 1), 5) },
      },
    );
    expect((await explored(flow)).paths).toContain("small kept, f kept (unknown)");
  });

  test("nothing is proved of steps that may hold an action's result", async () => {
    const flow = dataflow(
      { numbers: INT },
      { f: { op: "filter", body: above(x, 10) }, g: { op: "filter", body: above(x, 5) } },
    );
    const { paths } = await explored({ ...flow, hasFeedback: true });
    expect(paths).toContain("f kept, g dropped (unknown)");
  });

  test.each([
    ["paths", { paths: 20 }, /20 paths/],
    ["time", { isOverdue: (share = 1) => share <= 1 }, /time/],
  ])(
    "the limit on %s gives a part of 2^20 paths, and proves nothing infeasible",
    async (_, given, limit) => {
      const steps = Array.from({ length: 20 }, (_, at) => {
        const body = when(`s${at}`, above(call("parse", fieldAt(at)), 5), x, x);
        return [`m${at}`, { op: "map", body }];
      });
      const last = { op: "filter", body: above(call("parse", fieldAt(0)), 5) };
      const flow = dataflow({ lines: TEXT }, { ...Object.fromEntries(steps), last });
      const { found, ledger } = await explored(flow, given);
      expect(found.limits).toEqual([expect.stringMatching(limit)]);
      expect(found.runs.some(({ result }) => result)).toBe(true);
      expect(ledger.all.length).toBeLessThan(120);
      expect(ledger.all.filter(({ status }) => status === "infeasible")).toEqual([]);
    },
  );
});

describe("cases", () => {
  test("lie on both sides of each boundary", async () => {
    const body = when("high", above(x, 40), int(2), when("low", above(x, 15), int(1), int(0)));
    const { cases } = await explored(dataflow({ speeds: INT }, { m: { op: "map", body } }));
    const speeds = cases.flatMap(({ inputs, isAmple }) => (isAmple ? [] : inputs.speeds));
    expect(speeds.sort()).toEqual([15, 16, 40, 41]);
  });

  test("include a line with a field more than is read", async () => {
    const { cases } = await explored(
      dataflow({ lines: TEXT }, { m: { op: "map", body: fieldAt(1) } }),
    );
    const counts = cases.map(({ inputs }) => String(inputs.lines![0]).split(",").length);
    expect(counts.sort()).toEqual([1, 2, 3]);
  });

  test("fill a group with rows of one key and different values", async () => {
    const flow = dataflow({ rows: PAIR }, { r: { op: "reduceByKey", body: call("+", x, y) } });
    const { cases } = await explored(flow);
    const [[key, a], [other, b]] = cases[0]!.inputs.rows as [unknown[], unknown[]];
    expect([other, a === b]).toEqual([key, false]);
  });

  test("give a dropped row the partner that it would have joined", async () => {
    const flow = dataflow(
      { left: PAIR, right: PAIR },
      {
        f: { op: "filter", body: above(get(x, 1), 100) },
        j: { op: "join", type: "inner", reads: ["left", "f"] },
      },
    );
    const { cases } = await explored(flow);
    const keyOf = (rows: unknown[] = []) => (rows[0] as unknown[] | undefined)?.[0];
    const partnered = cases
      .map(({ inputs }) => inputs)
      .filter(({ left, right }) => keyOf(left) === keyOf(right));
    expect(partnered).toContainEqual({
      left: [[expect.any(String), expect.any(Number)]],
      right: [[expect.any(String), 100]],
    });
  });
});

describe("a path is covered", () => {
  const flow = dataflow({ numbers: INT }, { f: { op: "filter", body: above(x, 10) } });
  const given = { inputs: { numbers: [11] }, purposes: [], aim: ["numbers||row", "f||kept"] };
  const statuses = (ledger: Ledger) =>
    ledger.all.map(({ marks, status }) => `${brief(marks)} ${status}`);

  test("by where its case went, not by where it was meant to go", async () => {
    const { ledger } = await explored(flow);
    ledger.enter({ case: given, paths: [["numbers||row", "f||dropped"]], rowsOut: 0 });
    expect(statuses(ledger)).toEqual(["f kept unknown", "f dropped covered"]);
  });

  test("not by a case in which another row crashes", async () => {
    const { ledger } = await explored(flow);
    ledger.enter({ case: given, paths: [given.aim, ["numbers||row", "f||crash"]], rowsOut: 1 });
    expect(statuses(ledger)).toContain("f kept unknown");
  });
});
