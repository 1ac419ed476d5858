import { expect, test } from "@jest/globals";

import { Run } from "../../harness/features/run/run.js";
import { Outcome, Results } from "../../harness/features/run/verdicts/results.js";
import { Tally } from "../../harness/features/run/verdicts/tally.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import { parseEvent, type DriverEvent } from "../../harness/protocol/events.js";
import { makeProject } from "../support/harness.js";

function tallied(events: DriverEvent[], url = "local[*]", keepMaster = false) {
  const master = { url, embedded: url.startsWith("local") };
  const tally = new Tally({ master, keepMaster, locate: () => undefined });
  for (const event of events) tally.observe(event);
  return tally;
}

function resultsOf(events: DriverEvent[]) {
  const outcome = new Outcome(tallied(events));
  outcome.tests = outcome.first.tests;
  const results = new Results();
  results.outcomes.push(outcome);
  return results;
}

function passing(id: string, ...during: DriverEvent[]): DriverEvent[] {
  const end = { type: "test-end", id, status: "passed", durationMs: 1 } as const;
  return [{ type: "test-start", id }, ...during, end];
}

function checkpoint(name: string, fields = {}): DriverEvent {
  return { type: "checkpoint", name, outcome: "miss", reason: "r", ...fields };
}

const on = (master: string): DriverEvent => ({ type: "context", master });
const STOP: DriverEvent = { type: "context-stop" };

test("a checkpoint outside any test goes to the next that starts, else to the top", () => {
  const tally = tallied([
    checkpoint("set-up"),
    { type: "test-end", id: "ignored", status: "skipped", durationMs: 0 },
    ...passing("a", checkpoint("own")),
    checkpoint("teardown"),
  ]);
  const names = tally.tests.map((result) => result.checkpoints.map(({ name }) => name));
  expect(names).toEqual([[], ["set-up", "own"]]);
  expect(tally.checkpoints).toMatchObject([{ name: "teardown" }]);
});

test("a violation fails a test that swallowed the exception", () => {
  const { tests } = tallied(passing("a", checkpoint("c", { violation: "c was bypassed" })));
  expect(tests).toMatchObject([{ status: "failed", message: "c was bypassed" }]);
});

test.each([
  ["on the cluster", "passed", [on("spark://m:1"), ...passing("a")], false],
  ["without Spark", "passed", passing("a"), false],
  ["on an earlier local context", "error", [on("local"), ...passing("a")], false],
  ["locally, then remotely", "error", passing("a", on("local"), STOP, on("spark://m:1")), false],
  ["locally with --keep-master", "passed", passing("a", on("local")), true],
])("in a cluster run, a test that ran %s has the status %s", (_, status, events, keepMaster) => {
  expect(tallied(events, "spark://m:1", keepMaster).tests).toMatchObject([{ status }]);
});

test("an embedded test that replaces the context is recorded with the one that it made", () => {
  const { tests } = tallied([on("local[2]"), ...passing("a", STOP, on("local[3]"))]);
  expect(tests).toMatchObject([{ master: "local[3]" }]);
});

test("a selected test that never ends is unaccounted for", () => {
  const results = resultsOf([{ type: "selected", ids: ["a", "b"] }, ...passing("a")]);
  expect(results.objection()?.message).toMatch(/^1 of the selected tests never ran.* b\./);
});

test("a violation after the last test fails the run", () => {
  const results = resultsOf([...passing("a"), checkpoint("c", { violation: "c was bypassed" })]);
  expect(results.objection()).toMatchObject({ exitCode: 1, message: "c was bypassed" });
});

test("the summary counts bytes only where they were stored, and time only where it was saved", () => {
  const hit = (savedMs: number) => checkpoint("h", { outcome: "hit", bytes: 100, savedMs });
  const summary = resultsOf(
    passing("a", checkpoint("m", { bytes: 7 }), hit(50), hit(-9)),
  ).summary();
  expect(summary).toMatchObject({ hits: 2, misses: 1, bytesStored: 7, savedMs: 50 });
});

test.each([
  ['{"type":"test-end","id":"a","status":"ok","durationMs":1}', "is damaged at status"],
  ['{"type":"x"}', "is damaged at type"],
  ['{"ty', "is not JSON"],
])("%s is refused as an event that %s", (line, fault) => {
  expect(() => parseEvent(line)).toThrow(fault);
});

test("a note that several drivers have is shown once", async () => {
  const events: unknown[] = [];
  const settings = await resolveSettings({ master: "local" }, {}, await makeProject({}));
  const { signal } = new AbortController();
  const { setup } = new Run({ settings, env: {}, signal, reporter: (one) => events.push(one) });
  for (const message of ["a", "a", "b"]) setup.note?.(message);
  expect(events).toMatchObject([{ message: "a" }, { message: "b" }]);
});
