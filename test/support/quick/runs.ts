import { readFile, rename, rm } from "node:fs/promises";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { isFailure, type TestResult } from "../../../harness/protocol/record.js";
import { runJson, writeFiles, type RunOptions } from "../harness.js";

/** Changes the project, and gives what undoes that. */
export type Change = (project: string) => Promise<() => Promise<void>>;

export const replace =
  (file: string, old: string, text: string): Change =>
  async (project) => {
    const before = await readFile(path.join(project, file), "utf8");
    expect(before).toContain(old);
    await writeFiles(project, { [file]: before.replace(old, () => text) });
    return () => writeFiles(project, { [file]: before });
  };

export const add =
  (file: string, text: string): Change =>
  async (project) => {
    await writeFiles(project, { [file]: text });
    return () => rm(path.join(project, file));
  };

export const move =
  (from: string, to: string): Change =>
  async (project) => {
    await rename(path.join(project, from), path.join(project, to));
    return () => rename(path.join(project, to), path.join(project, from));
  };

/** What changes, and the tests that must run then. Then those that must fail: "breaks" is all. */
export type Case = [what: string, change: Change, ran: string[], breaks?: "breaks" | string[]];

/** Gives the tests that ran and those that failed, sorted and without the package or the file. */
export async function quickRun(args: string[], options: RunOptions) {
  const { report, stderr } = await runJson(["test-quick-on-cluster", ...args], options);
  const names = (tests: TestResult[]) => tests.map(({ id }) => shortName(id)).sort();
  expect(report.error).toBeUndefined();
  const [ran, failed] = [names(report.tests), names(report.tests.filter(isFailure))];
  return { ran, failed, report, stderr };
}

export function shortName(id: string): string {
  return id.replace(/^shop\.|^.*\.py::test_/, "");
}

/** One test for each case. Those that are `doubted` run after any change. */
export function testCases(
  cases: Case[],
  project: () => string,
  quick: () => ReturnType<typeof quickRun>,
  doubted: string[] = [],
): void {
  test("runs nothing when nothing changed", async () => {
    expect((await quick()).ran).toEqual([]);
  });

  test.each(cases.map(([what, change, ran, breaks]) => ({ what, change, ran, breaks })))(
    "after $what, runs just the tests that it affects",
    async ({ change, ran, breaks }) => {
      const undo = await change(project());
      const after = await quick().finally(undo);
      const restored = await quick();
      expect(after.ran).toEqual([...new Set([...ran, ...doubted])].sort());
      expect(after.failed).toEqual((breaks === "breaks" ? ran : (breaks ?? [])).toSorted());
      expect(restored.failed).toEqual([]);
    },
  );
}
