import { describe, expect, test } from "@jest/globals";

import { table } from "../scenarios/cases/index.js";
import { randomPairs } from "../scenarios/differential/pairs.js";
import { at } from "../scenarios/edits.js";
import { faultsOf, type Checkpoint, type Take, type Takes } from "../scenarios/judge.js";
import { expand, titleOf, type Case } from "../scenarios/scenario.js";
import { withoutRepeats } from "../scenarios/selection.js";

const base: Case = { id: "K00", api: "SR", change: "", expect: "hit", slug: "k00", salt: 1 };

function take(outcome: Checkpoint["outcome"], row: string, rest: Partial<Take> = {}): Take {
  return {
    checkpoints: [{ name: "result", outcome, reason: "reads the clock" }],
    marked: { rows: [row] },
    plain: { rows: [row] },
    probes: {},
    sources: { marked: [outcome === "hit" ? "stored" : "source"], plain: ["source"] },
    ...rest,
  };
}

const miss = take("miss", "a");
const bypass = take("bypass", "a");
const sources = (...marked: string[]) => ({ sources: { marked, plain: ["source"] } });

describe("the judge of scenarios", () => {
  test("accepts a miss and then a hit with the same rows", () => {
    expect(faultsOf(base, { before: miss, after: take("hit", "a") })).toEqual([]);
  });

  test.each<[string, Partial<Case>, Takes, string]>([
    [
      "stale rows",
      { expect: "safe" },
      { after: take("hit", "b", { marked: miss.marked }) },
      "WRONG",
    ],
    ["a needless miss", {}, { after: miss }, "expected hit, got miss"],
    ["a hit in an empty store", {}, { before: take("hit", "a") }, "before: expected miss"],
    ["a hit that ran upstream", {}, { after: take("hit", "a", sources("source")) }, "a job read"],
    ["a miss that no job shows", {}, { before: take("miss", "a", sources()) }, "no job read"],
    ["an edit that changes nothing", { expect: "miss" }, { after: miss }, "vacuous"],
    ["a second miss", { expect: "miss" }, { after: take("miss", "b"), again: miss }, "again: exp"],
    ["a silent mark", {}, { after: take("hit", "a", { checkpoints: [] }) }, "no checkpoint"],
    ["a test that failed", {}, { after: "it broke" }, "after: it broke"],
    ["a missing third run", { reverted: true }, {}, "again: it did not run"],
    ["frozen rows that changed", { frozen: true }, { after: take("hit", "b") }, "came back as"],
    ["a hidden error", { expect: "miss", throws: /zero/ }, { after: take("miss", "b") }, "zero"],
    [
      "a reason that misses the cause",
      { expect: "bypass", reason: /jdbc/ },
      { before: bypass, after: bypass },
      "does not name the cause",
    ],
  ])("refuses %s", (_, traits, takes, fault) => {
    const all = { before: miss, after: take("hit", "a"), ...takes };
    expect(faultsOf({ ...base, ...traits }, all).join("\n")).toContain(fault);
  });
});

describe("the scenario tables", () => {
  const cases = expand([...table, ...randomPairs(200)]);

  test("hold every key row but those that need other releases or Delta Lake", () => {
    const all = Array.from({ length: 77 }, (_, index) => `K${String(index + 1).padStart(2, "0")}`);
    const absent = all.filter((id) => !cases.some((scenario) => scenario.id === id));
    expect(absent).toEqual(["K36", "K76"]);
  });

  test("keep a case of every change when repeats are left out", () => {
    const changes = (some: Case[]) => new Set(some.map(({ id, change }) => `${id} ${change}`));
    expect(withoutRepeats(cases).length).toBeLessThan(cases.length);
    expect(changes(withoutRepeats(cases))).toEqual(changes(cases));
  });

  test("close every edit that they open", () => {
    const open = cases.filter((scenario) => /[«→»]/.test(JSON.stringify(at(scenario, "after"))));
    expect(open.map((scenario) => titleOf(scenario))).toEqual([]);
  });

  test("give the same random pipelines each time", () => {
    expect(randomPairs(50).slice(0, 20)).toEqual(randomPairs(20));
  });
});
