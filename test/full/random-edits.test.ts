import { rm } from "node:fs/promises";
import path from "node:path";

import { expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { RandomProject, type Verdicts } from "../support/edits/project.js";
import { python } from "../support/edits/python.js";
import { scala } from "../support/edits/scala.js";
import { makeProject, runJson, writeFiles } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const EDITS = 100;
const SEED = Number(process.env.HARNESS_TEST_SEED ?? 20240607);
/** The cold runs take most of the time. Every edit is held to the known verdicts all the same. */
const COLD_EVERY = Number(process.env.HARNESS_TEST_COLD_EVERY ?? 1);
const TIMEOUT_MS = 3 * 3600 * 1000;

function verdictsOf({ tests, explanations = [], error }: RunRecord): Verdicts {
  const skipped = explanations.filter(({ ran }) => !ran).map(({ id }) => [id, "passed"]);
  const ran = tests.map(({ id, status, message = "" }) => [
    id,
    /\bgot \d\b/.exec(message)?.[0] ?? status,
  ]);
  const broken = error ? [[error.code, error.message]] : [];
  return Object.fromEntries([...skipped, ...ran, ...broken]) as Verdicts;
}

test.each([
  ["Scala", scala, warmEnv()],
  ["PySpark", python, warmEnv()],
])(
  `after each of ${EDITS} random edits to a %s project, warm and quick runs judge as a cold one`,
  async (_, language, env) => {
    const project = new RandomProject(language, SEED);
    // Each has its own copy, so that neither learns of an edit from the other.
    const [warm, quick] = [await makeProject(), await makeProject()];
    const run = async (cwd: string, ...args: string[]) =>
      (await runJson(args, { cwd, env })).report;
    let last: Record<string, string> = {};
    let [skipped, reused] = [0, 0];

    for (let step = 0; step <= EDITS; step++) {
      const edit = `edit ${step}, ${step === 0 ? "none" : project.edit()}`;
      const files = project.files();
      const changed = Object.entries(files).filter(([name, text]) => last[name] !== text);
      for (const folder of [warm, quick]) {
        for (const name of Object.keys(last))
          if (!(name in files)) await rm(path.join(folder, name));
        await writeFiles(folder, Object.fromEntries(changed));
      }
      last = files;

      const reports: Record<string, RunRecord> = {
        warm: await run(warm, "test-on-cluster"),
        quick: await run(quick, "test-quick-on-cluster", "--explain"),
      };
      if (step % COLD_EVERY === 0) {
        const fresh = await makeProject(files);
        reports.cold = await run(fresh, "test-on-cluster", "--no-warm", "--checkpoints", "off");
      }
      for (const [kind, report] of Object.entries(reports)) {
        expect([edit, kind, verdictsOf(report)]).toEqual([edit, kind, project.verdicts()]);
      }
      skipped += reports.quick?.summary?.unaffected ?? 0;
      if (reports.warm?.drivers?.every(({ start }) => start === "reused")) reused++;
    }
    // Restarting every time and skipping nothing would give the right verdicts too.
    expect(reused).toBeGreaterThan(EDITS * 0.9);
    expect(skipped).toBeGreaterThan(EDITS * 2);
  },
  TIMEOUT_MS,
);
