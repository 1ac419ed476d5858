import { readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";

import type { Trial } from "../../../driver/test-host.js";
import { suiteOf } from "../../../protocol/record.js";
import { hasPassed } from "../trial.js";
import { PACKAGE, writeSwitchboard, type Switchboard } from "./switches.js";

/** A suite that takes longer to set up is not started again for each of its tests. */
const SLOW_SET_UP_MS = 3000;

/** Switches that leave the code as it is, and note the sites that run. */
export class Probes {
  private readonly file: string;

  constructor(readonly folder: string) {
    this.file = path.join(folder, "reached");
  }

  async install(boards: Switchboard[]): Promise<void> {
    await rm(this.folder, { recursive: true, force: true });
    for (const board of boards) await writeSwitchboard(this.folder, board, "probing");
    if (boards.length > 0)
      await writeFile(path.join(this.folder, PACKAGE, "reach-file"), this.file);
  }

  /** The marks of the sites that have run since the last call. */
  async take(): Promise<Set<string>> {
    const text = await readFile(this.file, "utf8").catch(() => "");
    await rm(this.file, { force: true });
    return new Set(text.split("\n").filter(Boolean));
  }
}

/**
 * The marks that each test reaches. It runs alone for that, on classes of its own: among others, an
 * object's value, a lazy val or cached rows would show only in the first test that needs them.
 */
export async function reachOf(
  tests: string[],
  ofAll: Set<string>,
  run: (tests: string[]) => Promise<{ trial: Trial; marks: Set<string> }>,
): Promise<Map<string, Set<string>>> {
  const reach = new Map<string, Set<string>>();
  const slow = new Set<string>();
  for (const test of ofAll.size > 0 ? tests : []) {
    if (reach.has(test)) continue;
    const suite = suiteOf(test);
    const group = slow.has(suite)
      ? tests.filter((one) => suiteOf(one) === suite && !reach.has(one))
      : [test];
    const startedAt = performance.now();
    const { trial, marks } = await run(group);
    const inTests = trial.tests.reduce((sum, { durationMs }) => sum + durationMs, 0);
    if (performance.now() - startedAt - inTests > SLOW_SET_UP_MS) slow.add(suite);
    // One that does not pass alone builds on others, and so on all that they reach.
    const isSound = hasPassed(trial, group);
    for (const one of group) reach.set(one, isSound ? marks : ofAll);
  }
  // What only tests in company reach, any of them may show.
  const alone = new Set([...reach.values()].flatMap((marks) => [...marks]));
  const rest = [...ofAll].filter((mark) => !alone.has(mark));
  return new Map([...reach].map(([test, marks]) => [test, new Set([...marks, ...rest])]));
}
