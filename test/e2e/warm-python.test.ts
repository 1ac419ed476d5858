import { beforeAll, describe, expect, test } from "@jest/globals";

import { LEAKY_FILES } from "../support/python-leaks.js";
import { verdicts } from "../support/python.js";
import { outcomesOf } from "../support/records.js";
import {
  app,
  CODE_TESTS,
  EditedProject,
  faultsOf,
  LEAK_TESTS,
  session,
  type WarmRun,
} from "../support/warm/python.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const KRYO = "org.apache.spark.serializer.KryoSerializer";

describe("a PySpark project in a warm driver", () => {
  let first: WarmRun, edited: WarmRun, unchanged: WarmRun, withKryo: WarmRun;
  let leaky: WarmRun, leaksKept: WarmRun;

  beforeAll(async () => {
    const project = await EditedProject.make(
      { env },
      {
        "conftest.py": session(),
        "app.py": app(1),
        "test_code.py": CODE_TESTS,
        "test_leaks.py": LEAK_TESTS,
      },
    );
    first = await project.run();
    edited = await project.run({ "app.py": app(2) });
    unchanged = await project.run({}, ["test_code.py"]);
    const kryo = {
      "conftest.py": session(`.config("spark.serializer", "${KRYO}")`),
      "test_kryo.py": `from notes import identify, note
def test_kryo(spark):
    identify(spark)
    note(serializer=spark._jsc.sc().conf().get("spark.serializer"))
`,
    };
    withKryo = await project.run(kryo, ["test_kryo.py"]);
    leaky = await project.run(LEAKY_FILES, ["test_a.py", "test_b.py", "--report-leaks"]);
    leaksKept = await project.run({}, ["test_a.py", "test_b.py", "--keep-leaks"]);
  });

  test("keeps the JVM and the context, though a fixture stops its session", () => {
    const { jvm, context } = first.notes;
    expect(context).toMatch(/^local-/);
    expect([edited.notes, unchanged.notes]).toMatchObject([
      { jvm, context },
      { jvm, context },
    ]);
  });

  test("N19: the driver, workers, UDFs, broadcasts and accumulators have the edited code", () => {
    expect(first.notes.versions).toEqual(Array(6).fill(1));
    expect(edited.notes.versions).toEqual(Array(6).fill(2));
  });

  test("N02, N04: a run finds nothing that the last one left", () => {
    expect([first, edited, unchanged].flatMap(faultsOf)).toEqual([]);
  });

  test("N02: a file finds what session fixtures made, and nothing that the last file left", () => {
    expect(faultsOf(leaky)).toEqual([]);
    expect(leaky.report.tests).toHaveLength(5);
    expect(leaky.report.warnings.join()).toContain("test_b.py misses the view made_once");
  });

  test("N02: says on request which file left what", () => {
    const said = leaky.report.warnings.find((text) => text.startsWith("test_a.py left behind"));
    const things = ["setting spark.sql.caseSensitive", "view base", "view global_temp.everywhere"];
    things.push("function left_behind", "table default.kept", "current database other");
    for (const thing of [...things, "cached data", "stream ticks"]) expect(said).toContain(thing);
    expect(said).not.toContain("view late");
  });

  test("--keep-leaks leaves files as dependent as under plain pytest", () => {
    expect(verdicts(leaksKept.report)).toMatchObject({
      test_finds_no_leak: "failed",
      test_finds_what_is_made_once: "passed",
    });
  });

  test("a checkpoint misses after an edit, and hits after none", () => {
    const runs = [first, edited, unchanged];
    const outcomes = runs.flatMap(({ report }) => outcomesOf(report, "test_marked"));
    expect(outcomes).toEqual(["miss", "miss", "hit"]);
    expect(runs.map(({ notes }) => notes.marked)).toEqual([[1], [2], [2]]);
  });

  test("N03: other start-up settings get a new context in the same JVM", () => {
    expect(withKryo.notes).toMatchObject({ jvm: first.notes.jvm, serializer: KRYO });
    expect(withKryo.notes.context).not.toBe(first.notes.context);
  });
});
