import { readFileSync, rmSync, statSync } from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import { groupsOf, type Places } from "../../harness/features/run/quick/groups.js";
import { Echoes } from "../../harness/features/run/quick/watch.js";
import { makeProject, writeFiles } from "../support/harness.js";
import { World, type Command, type Script } from "../support/quick/world.js";

const LEDGER = ".harness/history/uses.json";
const LIB =
  "LIMIT = 1\ndef clean(a):\n    return a\nclass K:\n    def count(self):\n        return 2\n";
const FILES = { "test_a.py": "def test_a(): pass\n", "lib.py": LIB, "a.sql": "1", "in/a": "1" };
const TESTS: Record<string, Script> = {
  clean: { code: ["module:lib.py", "line:2:lib.py"] },
  count: { code: ["module:lib.py", "line:5:lib.py"] },
  sql: { files: ["a.sql"] },
  folder: { files: ["in"] },
  listing: { listed: ["in"] },
  probe: { probed: ["flag"] },
  region: { variables: ["REGION"] },
  imports: { code: ["name:json"] },
};
const ALL = Object.keys(TESTS);

async function afterFirstRun(tests = TESTS, files: Record<string, string> = {}): Promise<World> {
  const world = await World.of({ ...FILES, ...files }, structuredClone(tests));
  await world.run();
  return world;
}

describe("a quick run repeats only what used", () => {
  const lib = (from: string, to: string) => ({ "lib.py": LIB.replace(from, to) });

  test.each<[string, Record<string, string>, Command, string[]]>([
    ["an edited function", lib("return a", "return a + 1"), {}, ["clean"]],
    ["an edited method", lib("return 2", "return 3"), {}, ["count"]],
    ["a module whose global changed", lib("= 1", "= 2"), {}, ["clean", "count"]],
    ["a module whose signature changed", lib("(a)", "(a, b=1)"), {}, ["clean", "count"]],
    ["a module with a new generator", lib("return 2", "yield 2"), {}, ["clean", "count"]],
    ["a module that no longer compiles", lib("return 2", "break"), {}, ["clean", "count"]],
    ["an edited file", { "a.sql": "2" }, {}, ["sql"]],
    ["a folder with an edited file", { "in/a": "2" }, {}, ["folder"]],
    ["a folder with a new file", { "in/b": "2" }, {}, ["folder", "listing"]],
    ["a file that was missing", { flag: "" }, {}, ["probe"]],
    ["a module that is now shadowed", { "src/json.py": "" }, {}, ["imports"]],
    ["a variable", {}, { env: { REGION: "eu" } }, ["region"]],
    ["a start-up variable", {}, { env: { TZ: "UTC" } }, ALL],
    ["a new conftest.py, in any folder", { "other/conftest.py": "" }, {}, ALL],
    ["a Spark setting", {}, { flags: { conf: ["spark.a=1"] } }, ALL],
    ["other arguments", {}, { frameworkArgs: ["-W", "error"] }, ALL],
    ["another master", {}, { flags: { master: "local[3]" } }, ALL],
  ])("%s", async (_, files, command, expected) => {
    const world = await afterFirstRun();
    await world.write(files);
    expect(await world.isCalm(command)).toBe(false);
    expect((await world.run(command)).drivers).toEqual([expected]);
    expect((await world.run(command)).drivers).toEqual([]);
  });

  test.each<[string, Record<string, string>, Command]>([
    ["a comment and blank lines", lib("def clean", "# Why\n\n\ndef clean"), {}],
    ["a file saved as it was", { "a.sql": "1" }, {}],
    ["a variable that no test reads", {}, { env: { EDITOR: "vi" } }],
    ["how tests are scheduled", {}, { flags: { workers: "2", retries: "1", warm: false } }],
    ["the record of an earlier release", { ".harness/history/passes.json": '{"version":1}' }, {}],
  ])("and starts no driver for %s", async (_, files, command) => {
    const world = await afterFirstRun();
    await world.write(files);
    const { drivers, results } = await world.run(command);
    expect([drivers, results.unaffected]).toEqual([[], ALL.length]);
  });
});

test("the reason names what changed", async () => {
  const world = await afterFirstRun();
  await world.write({ "lib.py": LIB.replace("return a", "return 0"), flag: "" });
  rmSync(path.join(world.project, "a.sql"));
  world.tests.fresh = {};
  expect((await world.run({ env: { REGION: "eu" } })).reasons).toEqual({
    clean: "clean changed, lib.py",
    sql: "a.sql is gone",
    probe: "flag is new",
    region: "variable REGION changed",
    fresh: "it has not run before",
  });
});

test.each([
  ["a new file", { "test_b.py": "" }],
  ["a new function", { "test_a.py": "def test_a(): pass\ndef test_b(): pass\n" }],
  ["a new parameter", { "test_a.py": "@pytest.mark.parametrize('a', [1])\ndef test_a(): pass\n" }],
])("after %s, a driver looks for new tests and runs only those", async (_, files) => {
  const world = await afterFirstRun();
  await world.write(files);
  world.tests.fresh = {};
  expect((await world.run()).drivers).toEqual([["fresh"]]);
});

test("a deleted test is forgotten, and keeps no later run from being idle", async () => {
  const world = await afterFirstRun();
  delete world.tests.sql;
  rmSync(path.join(world.project, "a.sql"));
  expect((await world.run()).results.unaffected).toBe(ALL.length - 1);
  expect(await world.isCalm()).toBe(true);
});

describe("a test always runs again", () => {
  test.each<[string, Script, string]>([
    ["after a failure", { status: "failed" }, "it failed last time"],
    ["after a flaky pass", { flaky: true }, "it was flaky last time"],
    ["if it reads afar", { unseen: "hdfs://a" }, "it uses what can change unseen: hdfs://a"],
  ])("%s", async (_, script, reason) => {
    const world = await afterFirstRun({ good: {}, bad: script });
    expect(await world.isCalm()).toBe(false);
    expect((await world.run()).reasons).toEqual({ bad: reason });
  });

  test("after a run with an objection", async () => {
    const world = await World.of(FILES, { one: {} });
    await world.run({ isSound: false });
    expect((await world.run()).drivers).toEqual([["one"]]);
  });

  test("after it failed in a run without tracing", async () => {
    const world = await afterFirstRun({ good: {}, bad: {} });
    world.tests.bad = { status: "failed" };
    await world.run({ quick: false, flags: { warm: false } });
    expect(await world.isCalm()).toBe(false);
    expect((await world.run()).drivers).toEqual([["bad"]]);
  });

  test.each<[string, Script, (world: World) => unknown]>([
    ["a file", { files: ["a.sql"] }, (world) => world.write({ "a.sql": "2" })],
    ["a function", TESTS.clean!, (world) => world.write({ "lib.py": LIB.replace("n a", "n 0") })],
    ["a deleted file", { files: ["a.sql"] }, (world) => rmSync(`${world.project}/a.sql`)],
    ["a new file", { probed: ["flag"] }, (world) => world.write({ flag: "" })],
    ["a folder", { listed: ["in"] }, (world) => world.write({ "in/b": "" })],
    ["anything, in doubt", { doubt: "why" }, (world) => world.write({ "in/b": "" })],
  ])("if %s changed while it ran", async (_, script, edit) => {
    const world: World = await World.of(FILES, {
      edited: script,
      other: { during: () => edit(world) },
    });
    await world.run();
    expect((await world.run()).drivers).toEqual([["edited"]]);
  });

  test("if declared data is behind a URI", async () => {
    const [world, command] = [
      await World.of(FILES, { one: {} }),
      { flags: { data: "a=hdfs://h/a" } },
    ];
    await world.run(command);
    expect((await world.run(command)).drivers).toEqual([["one"]]);
  });
});

test("any change affects a test in doubt or untraced, and any data file one that may read it", async () => {
  const tests = {
    doubt: { doubt: "why" },
    untraced: { isTraced: false },
    data: { code: ["data:"] },
  };
  const world = await afterFirstRun({ ...tests, sure: {} });
  await world.write({ "lib.py": "" });
  expect((await world.run()).drivers).toEqual([["doubt", "untraced"]]);
  await world.write({ "access.log": "", "data/target/rows.csv": "" });
  expect((await world.run()).drivers).toEqual([["doubt", "untraced", "data"]]);
});

test("an edit of declared data outside the project affects those that read it", async () => {
  const outside = await makeProject({ "a.txt": "one" });
  const tests = { reads: { files: [outside] }, may: { code: ["data:"] }, sure: {} };
  const [world, command] = [await World.of(FILES, tests), { flags: { data: `a=${outside}` } }];
  await world.run(command);
  expect(await world.isCalm(command)).toBe(true);
  await writeFiles(outside, { "a.txt": "two" });
  expect(await world.isCalm(command)).toBe(false);
  expect((await world.run(command)).drivers).toEqual([["reads", "may"]]);
});

test("from inside a module, a test in doubt is affected by the whole build", async () => {
  const root = await makeProject({
    "pom.xml": "<project><modules><module>jobs</module></modules></project>",
    "jobs/pom.xml": "<project><parent/></project>",
  });
  const world = await World.of({}, { doubt: { doubt: "why" }, sure: {} });
  const command = { flags: { project: path.join(root, "jobs") } };
  await world.run(command);
  await writeFiles(root, { "data/x.csv": "1" });
  expect((await world.run(command)).drivers).toEqual([["doubt"]]);
});

test("a test that only writes into the project is remembered", async () => {
  const world: World = await World.of(FILES, {
    writer: { written: ["out"], during: () => world.write({ out: String(Math.random()) }) },
  });
  await world.run();
  expect((await world.run()).drivers.flat()).toEqual([]);
});

describe("tests that share state", () => {
  const first = { files: ["a.sql"], changes: ["cache"], touches: ["cache"] };
  const SHARING = { first, second: { touches: ["cache"] }, alone: { touches: ["other"] } };

  test("run together", async () => {
    const world = await afterFirstRun(SHARING);
    await world.write({ "a.sql": "2" });
    const { drivers, reasons } = await world.run();
    expect(drivers).toEqual([["first", "second"]]);
    expect(reasons.second).toBe("it shares state with test_a.py::first");
  });

  test("include the readers of a file that one of them writes", async () => {
    const writer = { files: ["a.sql"], written: ["in/a"] };
    const world = await afterFirstRun({ writer, reader: { files: ["in/a"] }, alone: {} });
    await world.write({ "a.sql": "2" });
    expect((await world.run()).drivers).toEqual([["writer", "reader"]]);
  });

  test("get a second pass when an edit links them, whose verdicts alone count", async () => {
    const world = await afterFirstRun({ ...SHARING, first: { files: ["a.sql"] } });
    await world.write({ "a.sql": "2" });
    world.tests = { ...SHARING, second: { ...SHARING.second, status: "failed" } };
    const { drivers, results } = await world.run();
    expect(drivers).toEqual([["first"], ["first", "second"]]);
    expect(results.summary()).toMatchObject({ passed: 1, failed: 1, unaffected: 1 });
  });

  test("run when the one that changed it is deleted", async () => {
    const world = await afterFirstRun(SHARING);
    rmSync(path.join(world.project, "a.sql"));
    delete world.tests.first;
    expect((await world.run()).drivers).toEqual([["second"]]);
    expect((await world.run()).drivers).toEqual([]);
  });

  test("run when they change places in their file", async () => {
    const [a, b] = ["def test_a(): pass\n", "def test_b(): pass\n"];
    const world = await afterFirstRun(SHARING, { "test_a.py": a + b });
    await world.write({ "test_a.py": b + a });
    expect((await world.run()).drivers).toEqual([["first", "second"]]);
  });

  test("are not vouched for by a pass of one alone", async () => {
    const world = await afterFirstRun(SHARING);
    await world.write({ "a.sql": "2" });
    world.tests.first = { files: ["a.sql"] };
    expect((await world.run({ filter: "first" })).drivers).toEqual([["first"]]);
    expect((await world.run()).drivers).toEqual([["first", "second"]]);
  });

  test.each<[string, Record<string, Partial<Places>>, string[][]]>([
    ["readers", { a: { touches: ["x"] }, b: { touches: ["x"] } }, []],
    ["writers that never read", { a: { changes: ["x"] }, b: { changes: ["x"] } }, []],
    ["a reader before a writer", { a: { touches: ["x"] }, b: { changes: ["x"] } }, [["a", "b"]]],
    [
      "users of one set-up",
      { a: { prepares: ["x"], touches: ["x"] }, b: { prepares: ["x"], touches: ["x"] } },
      [],
    ],
    [
      "a reader of another's set-up",
      { a: { prepares: ["x"] }, b: { touches: ["x"] } },
      [["a", "b"]],
    ],
    [
      "a chain",
      { a: { changes: ["x"] }, b: { touches: ["x"], changes: ["y"] }, c: { touches: ["y"] } },
      [["a", "b", "c"]],
    ],
  ])("the groups among %s", (_, tests, expected) => {
    const none = { touches: [], changes: [], prepares: [] };
    const groups = groupsOf(Object.entries(tests).map(([id, one]) => [id, { ...none, ...one }]));
    expect(groups.map((group) => group.sort())).toEqual(expected);
  });
});

describe("the record", () => {
  test("is made by an ordinary run only while the driver is kept warm", async () => {
    const [warm, cold] = [await World.of(FILES, TESTS), await World.of(FILES, TESTS)];
    await warm.run({ quick: false });
    await cold.run({ quick: false, flags: { warm: false } });
    expect([await warm.isCalm(), (await cold.run()).drivers]).toEqual([true, [ALL]]);
  });

  test("counts as empty if damaged, and is left alone if of a later version", async () => {
    const world = await afterFirstRun();
    const text = (): string => readFileSync(path.join(world.project, LEDGER), "utf8");
    await world.write({ [LEDGER]: text().replace('"passed"', '"skipped"') });
    expect(await world.isCalm()).toBe(false);
    expect((await world.run()).drivers).toEqual([ALL]);
    await world.write({ [LEDGER]: '{"version":2,"new":true}' });
    expect([(await world.run()).drivers, text()]).toEqual([[ALL], '{"version":2,"new":true}']);
  });

  test("holds no value of a variable or setting, and no word of a query", async () => {
    const world = await World.of(FILES, {
      one: { variables: ["KEY"], touches: ["table:hunter2"] },
    });
    await world.run({ env: { KEY: "hunter2" }, flags: { conf: ["spark.password=hunter2"] } });
    for (const name of [LEDGER, ".harness/history/calm.json"]) {
      expect(readFileSync(path.join(world.project, name), "utf8")).not.toContain("hunter2");
    }
  });

  test("keeps what each of two commands at once has found", async () => {
    const world = await World.of(FILES, { left: {}, right: {} });
    await Promise.all([world.run({ filter: "left" }), world.run({ filter: "right" })]);
    expect((await world.run()).results.unaffected).toBe(2);
  });

  test("takes under 200 bytes a test, for 5,000 tests that each use 20 functions", async () => {
    const source = Array.from({ length: 500 }, (_, at) => `def f${at}(): pass\n`).join("");
    const tests = Array.from({ length: 5000 }, (_, at): [string, Script] => [
      `test_${at}`,
      {
        code: Array.from({ length: 20 }, (_, n) => `line:${((at * (n + 1) + n) % 500) + 1}:lib.py`),
      },
    ]);
    const world = await afterFirstRun(Object.fromEntries(tests), { "lib.py": source });
    expect(statSync(path.join(world.project, LEDGER)).size).toBeLessThan(5000 * 200);
    expect((await world.run()).results.unaffected).toBe(5000);
  });
});

describe("a watch", () => {
  test("runs the failures first, and then the rest", async () => {
    const world = await afterFirstRun({ a: { files: ["a.sql"] }, b: { status: "failed" }, c: {} });
    await world.write({ "a.sql": "2" });
    const watch = { startedAt: 0, learn: () => undefined };
    expect((await world.run({ watch })).drivers).toEqual([["b"], ["a"]]);
    expect((await world.run({ watch })).drivers).toEqual([["b"]]);
  });

  test("takes what the tests wrote for no save", () => {
    expect(
      new Echoes().saves(["/p/out/a", "/p/b.py"], { inputs: [], written: ["/p/out"] }, () => true),
    ).toEqual(["/p/b.py"]);
  });

  test("never drops a save of a file that the tests read", () => {
    const [echoes, lesson] = [new Echoes(), { inputs: ["/p/a.sql"], written: [] }];
    const saves = [1, 2, 3].flatMap(() => echoes.saves(["/p/a.sql"], lesson, () => false));
    expect(saves).toHaveLength(3);
  });

  test("runs once more for an unseen writer, and never drops a save of code", () => {
    const echoes = new Echoes();
    const rounds = [["/p/log", "/p/a.py"], ["/p/log", "/p/a.py"], ["/p/log"], ["/p/log"]];
    const lesson = { inputs: [], written: [], hasDoubts: true };
    const saves = rounds.map((changed) => echoes.saves(changed, lesson, () => false));
    expect(saves).toEqual([["/p/log", "/p/a.py"], ["/p/a.py"], [], []]);
  });

  test.each([
    ["a resource", "/p/src/test/resources/q.sql", [1, 1, 1, 1, 0, 1]],
    ["another file, until it looks like output", "/p/rows.csv", [1, 1, 1, 0, 0, 1]],
  ])("keeps up with saves of %s", (_, file, expected) => {
    const [echoes, lesson] = [new Echoes(), { inputs: [], written: [] }];
    const rounds = [[file], [file], [file], [file], [], [file]];
    expect(rounds.map((one) => echoes.saves(one, lesson, () => false).length)).toEqual(expected);
  });
});
