import { describe, expect, test } from "@jest/globals";

import { FACTOR, mayDiffer, type Variation } from "../../harness/features/flaky/factors.js";
import type { Stage } from "../../harness/features/flaky/lab.js";
import { fewest, nearest } from "../../harness/features/flaky/narrow.js";
import { ordersOf } from "../../harness/features/flaky/orders.js";
import { replayWriter } from "../../harness/features/flaky/replay.js";
import { readRequest } from "../../harness/features/flaky/request.js";
import { sweepsOf } from "../../harness/features/flaky/sweeps.js";
import { Take, type Scene } from "../../harness/features/flaky/take.js";
import { judge } from "../../harness/features/flaky/verdicts.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import { wordsOf } from "../support/flaky.js";
import { makeProject } from "../support/harness.js";
import { testResult } from "../support/report-samples.js";

const TESTS = [..."abcdefgh"].map((name) => `S::${name}`);
const SUSPECT = "S::d";
const COUNTS = ["1", "3", "8"].map((value): Variation => ({ factor: "partition-count", value }));

/** Judges one test, which fails when `fails` says so. The decisions need no Spark. */
async function verdictOn(fails: (scene: Scene, run: number) => boolean) {
  const stage: Stage = {
    takes: [],
    run(scene) {
      const take = new Take(scene);
      const status = fails(scene, stage.takes.length) ? "failed" : "passed";
      take.observe({ type: "usual", key: "spark.default.parallelism", value: "2" });
      take.observe({ type: "test-end", id: SUSPECT, status, durationMs: 0 });
      const tests = scene.tests.map((id) => testResult(id, id === SUSPECT ? { status } : {}));
      take.end({ tests, timedOut: false }, new Set());
      stage.takes.push(take);
      return Promise.resolve(take);
    },
  };
  const plain = [await stage.run({ tests: TESTS }), await stage.run({ tests: TESTS })];
  const scenes: Scene[] = [
    ...ordersOf(TESTS).map((tests) => ({ tests, variation: { factor: "test-order" as const } })),
    ...COUNTS.map((variation) => ({ tests: TESTS, variation })),
  ];
  const varied = [];
  for (const scene of scenes) varied.push(await stage.run(scene));
  return judge(stage, SUSPECT, { tests: TESTS, plain, varied }, ({ tests }) => tests.join());
}

const follows = ({ tests }: Scene, ...others: string[]): boolean =>
  others.every((id) => tests.slice(0, tests.indexOf(SUSPECT)).includes(id));
const count = ({ variation }: Scene): number => Number(variation?.value ?? 2);

/** Numbers from 0 to 1 that are the same in every run. */
function dice(seed: number): () => number {
  let state = seed * 2654435761;
  return () => (state = (state * 48271 + 1) % 2147483647) / 2147483647;
}

describe("a verdict", () => {
  test.each<[string, (scene: Scene) => boolean, object]>([
    ["a polluter", (scene) => follows(scene, "S::g"), { after: ["S::g"], replay: "S::g,S::d" }],
    ["two polluters", (scene) => follows(scene, "S::h", "S::f"), { after: ["S::h", "S::f"] }],
    ["a needed test", (scene) => !follows(scene, "S::b"), { needs: ["S::b"], replay: "S::d" }],
    [
      "a needed test that a later one can stand in for",
      (scene) => !follows(scene, "S::b") && !follows(scene, "S::h"),
      { needs: ["S::b"] },
    ],
    ["the nearest count", (scene) => count(scene) >= 6, { factor: "partition-count", value: "6" }],
    [
      "a count that works through an earlier test",
      (scene) => count(scene) === 1 && follows(scene, "S::a"),
      { factor: "partition-count", value: "1", after: ["S::a"] },
    ],
  ])("names %s", async (_, fails, finding) => {
    expect(await verdictOn(fails)).toEqual({ findings: [expect.objectContaining(finding)] });
  });

  test("calls a test failing that never passes", async () => {
    expect(await verdictOn(() => true)).toMatchObject({ findings: [], failure: { id: SUSPECT } });
  });

  test("also names the polluter of a test that fails in the usual order", async () => {
    expect(await verdictOn((scene) => follows(scene, "S::a"))).toMatchObject({
      findings: [{ after: ["S::a"] }],
      failure: { replay: "S::a,S::d" },
    });
  });

  test("says of a test that passed only once that a run leaves something behind", async () => {
    expect((await verdictOn((_, run) => run > 0)).findings).toMatchObject([
      { factor: "random", detail: expect.stringContaining("what a run leaves behind") },
    ]);
  });

  test("replays a random failure without the other tests", async () => {
    const { findings } = await verdictOn((_, run) => run % 3 === 1);
    expect(findings).toMatchObject([{ factor: "random", replay: SUSPECT }]);
  });

  test("names a factor that only makes a failure likely", async () => {
    const roll = dice(1);
    const { findings } = await verdictOn((scene) => count(scene) > 2 && roll() < 0.7);
    expect(findings.map(({ factor }) => factor)).toEqual(["partition-count"]);
  });

  test.each([2, 3, 4, 5, 7])("blames nothing for a failure once in %i runs", async (period) => {
    for (let phase = 0; phase < period; phase += 1) {
      const { findings, failure } = await verdictOn((_, run) => run % period === phase);
      expect([failure, findings.filter(({ factor }) => factor !== "random")]).toEqual([
        undefined,
        [],
      ]);
    }
  });

  test.each([0.1, 0.3, 0.5, 0.7])(
    "blames a factor for at most 1 in 100 tests that fail with a chance of %d",
    async (chance) => {
      let blamed = 0;
      for (let seed = 1; seed <= 1000; seed += 1) {
        const roll = dice(seed);
        const { findings } = await verdictOn(() => roll() < chance);
        blamed += Number(findings.some(({ factor }) => factor !== "random"));
      }
      expect(blamed).toBeLessThanOrEqual(10);
    },
  );
});

describe("narrowing", () => {
  test("finds one culprit among 1,000 with few questions", async () => {
    let asked = 0;
    const all = Array.from({ length: 1000 }, (_, at) => at);
    const found = await fewest(all, (some) =>
      Promise.resolve((asked += 1) > 0 && some.includes(617)),
    );
    expect([found, asked <= 20]).toEqual([[617], true]);
  });

  test.each([0, 1, 5, 9, 10])("finds the first step that holds, at %i of 10", async (first) => {
    const steps = Array.from({ length: 10 }, (_, at) => at);
    expect(await nearest(steps, (step) => Promise.resolve(step >= first))).toBe(steps[first]);
  });
});

test("orders keep a suite together, swap every pair and put each test first in its suite", () => {
  const tests = ["A::1", "A::2", "A::3", "A::4", "B::1", "B::2"];
  const orders = ordersOf(tests);
  expect(orders[0]).toEqual(tests.toReversed());
  for (const order of orders) expect(order.map((id) => id[0]).join("")).toMatch(/^(A*B*|B*A*)$/);
  const firsts = [tests, ...orders].map((order) => order.find((id) => id.startsWith("A")));
  expect(new Set(firsts)).toEqual(new Set(tests.slice(0, 4)));
});

test("a switch is turned only to where it has not always been", () => {
  const seen = new Map([
    ["spark.sql.shuffle.partitions", new Set(["4"])],
    ["spark.sql.adaptive.enabled", new Set(["false"])],
  ]);
  const factor = "adaptive-execution";
  expect(FACTOR[factor].values.filter((value) => mayDiffer({ factor, value }, seen))).toEqual([
    "on",
  ]);
});

test.each([
  ["Python", true, 1],
  ["the JVM", false, 0],
])("a hash seed that was asked for is accounted for in %s", (_, isPython, runs) => {
  const sweeps = sweepsOf([{ factor: "hash-seed", value: "1" }], TESTS, new Map(), isPython);
  expect(sweeps.get("hash-seed")).toHaveLength(runs);
});

describe("a request", () => {
  test.each([
    [{ vary: "timezone" }, "Did you mean time-zone?"],
    [{ skip: "rows" }, '--skip has no "rows"'],
    [{ vary: "partition-count=0" }, "--vary partition-count must be a whole number from 1"],
    [{ vary: "time-zone=Mars" }, "must be a zone's name"],
    [{ vary: "test-order=1" }, "takes no value"],
    [{ vary: "locale", replay: "a" }, "needs its value"],
    [{ replay: '"a' }, "--replay has no JSON string"],
    [{ repeat: "0" }, "--repeat must be a whole number"],
  ])("refuses %j", (flags, message) => {
    expect(() => readRequest(flags, "/p")).toThrow(message);
  });

  test("gets back from a shell the very ids and flags of a replay", async () => {
    const project = await makeProject({ "harness.config.json": '{ "conf": { "spark.a": "1" } }' });
    const given = await resolveSettings({ project, conf: "spark.b=$(x) 'y'" }, {});
    const tests = ["S::it's `a` $HOME !x \\ *", "S::two\nlines \u001b[2J", "S::naïve ☃"];
    const variation = { factor: "time-zone", value: "Asia/Tokyo" } as const;
    const command = (await replayWriter(given, ["-k", "a or b"], {}))({ tests, variation });
    expect(command).not.toMatch(/\p{Cc}/u);

    const words = await wordsOf(command);
    const replay = words.filter((_, at) => words[at - 1] === "--replay");
    expect(readRequest({ replay }, project).replay).toEqual(tests);
    expect(words.slice(1, 7)).toEqual([
      ...["flaky", "--project", project, "--conf=spark.b=$(x) 'y'"],
      ...["--vary", "time-zone=Asia/Tokyo"],
    ]);
    expect(words.slice(-3)).toEqual(["--", "-k", "a or b"]);
  });
});
