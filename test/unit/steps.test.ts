import picocolors from "picocolors";
import { expect, test } from "@jest/globals";

import { resolveSettings } from "../../harness/project/settings/index.js";
import { parseEvent } from "../../harness/protocol/events.js";
import type { Step } from "../../harness/protocol/steps.js";
import { abridge } from "../../harness/report/abridge.js";
import { layOut } from "../../harness/report/html/charts/pipeline.js";
import { runPage } from "../../harness/report/html/run/page.js";
import { stepLines } from "../../harness/report/step-lines.js";
import { makeProject } from "../support/harness.js";
import { schemaErrors } from "../support/records.js";
import { HOSTILE, runRecord, testResult } from "../support/report-samples.js";

const PLAIN = picocolors.createColors(false);

function step(id: number, more: Partial<Step> = {}): Step {
  const place = { operation: "filter", kind: "filter", file: "a.py", line: id, from: [id - 1] };
  return {
    id,
    ...place,
    basis: "exact",
    rowsIn: 9,
    rowsOut: 3,
    hints: [],
    measuringMs: 1,
    ...more,
  };
}

const SAMPLED = step(2, {
  basis: "sampled",
  rowsOut: 12_345,
  rowsOutInterval: [12_000, 12_700],
  sample: { method: "rows", rows: 40, confidence: 0.99, margin: 0.03, seed: 1 },
  hints: [
    { code: "skew", level: "warning", message: "Skewed." },
    { code: "default-how", level: "info", message: "Inner." },
  ],
  tables: [{ title: "After", columns: ["n"], rows: [[null], ["\u001b[2J"]] }],
});

test.each([
  ["warning", ["a.py:2 filter 9 → ~12,300 sampled", "warning: Skewed."], "Inner"],
  ["info", ["a.py:1 filter 9 → 3 exact", "hint: Inner."], "After"],
  ["debug", ["40 rows drawn one by one, seed 1", "null", "\\u001b[2J"], "\u001b"],
] as const)("the level %s prints its share, and always the intervals", (level, shown, hidden) => {
  const lines = stepLines([step(1), SAMPLED], level, PLAIN);
  expect(lines.map((line) => line.trim().replace(/ +/g, " "))).toEqual(
    expect.arrayContaining([...shown, "99% intervals: 12,000 to 12,700 out"]),
  );
  expect(lines.join()).not.toContain(hidden);
});

test("null counts and cells come through an event, and fit the shipped schema", () => {
  const sent = { ...SAMPLED, rowsIn: null };
  expect(parseEvent(JSON.stringify({ type: "step", step: sent }))).toEqual({
    type: "step",
    step: sent,
  });
  expect(schemaErrors(runRecord([testResult("a", { steps: [sent] })]))).toEqual([]);
});

test("no two steps share a place in the picture, and a join stands after both inputs", () => {
  const froms = [[], [1], [], [2, 3], [2]];
  const nodes = layOut(froms.map((from, at) => step(at + 1, { from })));
  expect(nodes.map(({ column, lane }) => `${column}/${lane}`)).toEqual([
    ...["0/0", "1/0", "0/1", "2/0", "2/2"],
  ]);
});

test("a step's texts stay text in the page", () => {
  const tables = [{ title: HOSTILE, columns: [HOSTILE], rows: [[HOSTILE]] }];
  const columns = [{ name: HOSTILE, type: HOSTILE, nulls: 0, histogram: [1] }];
  const steps = [step(1, { file: HOSTILE, detail: HOSTILE, note: HOSTILE, tables, columns })];
  const page = runPage(runRecord([testResult(HOSTILE, { steps })]), "shop");
  expect(page).toContain('class="pipeline"');
  expect(page).not.toContain("<img");
});

test("a record that is too large gives up sample rows before steps or tests", () => {
  const tables = [{ title: "After", columns: ["n"], rows: [["x".repeat(5000)]] }];
  const { record, omitted } = abridge(
    runRecord([testResult("a", { steps: [step(1, { tables })] })]),
    3000,
  );
  expect(record.tests[0]?.steps).toEqual([step(1)]);
  expect(omitted).toContain("the sample rows of steps");
});

test("masks add up, and a share may be given in percent", async () => {
  const project = await makeProject({ "harness.config.json": '{"stepsMask": ["ssn"]}' });
  const flags = { project, stepsMask: ["a", "b"], stepsThreshold: "55%" };
  expect(await resolveSettings(flags, { HARNESS_STEPS_MASK: "c" })).toMatchObject({
    stepsMask: ["ssn", "c", "a", "b"],
    stepsThreshold: 0.55,
  });
  await expect(resolveSettings({ project, stepsConfidence: "99" }, {})).rejects.toThrow(
    "--steps-confidence must be a share from 0.5 to 0.9999",
  );
});
