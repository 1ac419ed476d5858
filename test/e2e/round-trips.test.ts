import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord, TestResult } from "../../harness/protocol/record.js";
import { copyFixture, fixtureSources } from "../support/fixtures.js";
import { makeProject, runJson } from "../support/harness.js";

const FORMATS = ["automatic", "java", "kryo", "avro", "parquet"] as const;
type Format = (typeof FORMATS)[number];

const tables = (reason: RegExp) => ({ avro: reason, parquet: reason });
const always = (reason: RegExp) => Object.fromEntries(FORMATS.map((format) => [format, reason]));

/** The bypasses that are expected, with their reasons. All else must miss and then hit. */
const BYPASSES: Record<string, Partial<Record<Format, RegExp>>> = {
  "R04 a Dataset with no columns": { parquet: /cannot keep a row or struct that has no fields/ },
  "R13 NUL, emoji and a lone surrogate in an RDD": tables(/lone surrogate/),
  "R14 an empty struct": { parquet: /cannot keep a row or struct that has no fields/ },
  "R16 nulls, arrays and case objects": tables(/cannot keep a int\[\]/),
  "R16 a class that only Kryo can write": {
    java: /KryoOnly, which is not Serializable/,
    ...tables(/cannot keep a scala.collection.mutable.ArrayBuffer/),
  },
  "R22 an RDD that throws on one row": always(/ArithmeticException/),
  "R22 a Dataset that throws on one row": always(/DIVIDE_BY_ZERO/),
  "R23 input_file_name after the mark": always(/input_file_name/),
};

const cases = [...fixtureSources("round-trips").matchAll(/^ {4}Case\(\s*"(R\d\d [^"]+)"/gm)]
  .map(([, name]) => name as string)
  .sort();

interface Run {
  report: RunRecord;
  observed: string;
}

let project: string;
let first: Run;
let second: Run;

async function run(env: Record<string, string> = {}): Promise<Run> {
  const observed = await makeProject();
  const { report } = await runJson(["test"], { cwd: project, env: { ...env, OBSERVED: observed } });
  return { report, observed };
}

function take({ report, observed }: Run, name: string, variant: string) {
  const title = `${name} [${variant}]`;
  const result = report.tests.find(({ id }) => id.endsWith(`::${title}`));
  if (result?.status !== "passed") {
    throw new Error(`${title}: ${result?.message ?? report.error?.message ?? "did not run"}`);
  }
  return { ...result, seen: fs.readFileSync(path.join(observed, title), "utf8") };
}

function outcomes(result: TestResult): string[] {
  const told = result.checkpoints.map(({ outcome, reason }) =>
    outcome === "bypass" ? `bypass: ${reason}` : outcome,
  );
  return [...new Set(told)];
}

beforeAll(async () => {
  project = await copyFixture("round-trips");
  first = await run({ WITH_UNMARKED: "1" });
  second = await run();
}, 1_800_000);

describe.each(cases)("%s", (name) => {
  test.each(FORMATS)("is the same unmarked, stored and restored in the %s format", (format) => {
    const unmarked = take(first, name, "unmarked");
    const stored = take(first, name, format);
    const restored = take(second, name, format);
    expect(stored.seen).toBe(unmarked.seen);
    expect(restored.seen).toBe(unmarked.seen);

    const reason = BYPASSES[name]?.[format];
    if (reason) {
      const bypass = [expect.stringMatching(new RegExp(`^bypass: .*${reason.source}`))];
      expect([outcomes(stored), outcomes(restored)]).toEqual([bypass, bypass]);
    } else {
      expect([outcomes(stored), outcomes(restored)]).toEqual([["miss"], ["hit"]]);
      const used = format === "automatic" ? expect.stringMatching(/kryo|parquet|avro/) : format;
      expect(restored.checkpoints[0]?.format).toEqual(used);
    }
  });
});

test("every case of the project is judged here", () => {
  expect(second.report.tests).toHaveLength(cases.length * FORMATS.length);
  expect(cases).toEqual(expect.arrayContaining(Object.keys(BYPASSES)));
});

test("R22 a bypass leaves nothing in the store", () => {
  const stored = first.report.tests
    .flatMap(({ checkpoints }) => checkpoints)
    .flatMap(({ outcome, key }) => (outcome === "miss" ? [key] : []));
  const keys = fs.readdirSync(path.join(project, ".harness/checkpoints/entries"));
  expect(new Set(keys)).toEqual(new Set(stored));
});
