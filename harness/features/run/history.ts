import * as z from "zod";

import { contentDigest } from "../../project/disk/files.js";
import { StateFile } from "../../project/disk/state-file.js";
import { suiteOf, type TestResult } from "../../protocol/record.js";

const MAX_SELECTIONS = 100;

const historySchema = z.object({
  version: z.literal(1),
  /** Milliseconds that the tests of each suite or file took. */
  suites: z.record(z.string(), z.number()),
  /** How many tests each kind of run had, by a digest of what chose them. */
  counts: z.record(z.string(), z.number()),
});

/** What earlier runs found: times, to balance workers, and counts, to notice tests that vanish. */
export class History {
  private readonly file: StateFile<z.infer<typeof historySchema>>;

  constructor(project: string) {
    const empty = { version: 1 as const, suites: {}, counts: {} };
    this.file = new StateFile(project, "tests.json", historySchema, empty);
  }

  async suiteTimes(): Promise<Map<string, number>> {
    return new Map(Object.entries((await this.file.read()).suites));
  }

  /** Records a run that reached every test of `selection`. Gives a warning if there are fewer. */
  async record(selection: unknown, tests: TestResult[]): Promise<string | undefined> {
    const key = `run-${contentDigest([JSON.stringify(selection)], "", [])}`;
    const times = new Map<string, number>();
    for (const { id, durationMs } of tests) {
      const suite = suiteOf(id);
      times.set(suite, (times.get(suite) ?? 0) + durationMs);
    }
    let before = 0;
    await this.file.update((history) => {
      before = history.counts[key] ?? 0;
      const others = Object.entries(history.counts).filter(([other]) => other !== key);
      history.counts = Object.fromEntries([...others, [key, tests.length]].slice(-MAX_SELECTIONS));
      history.suites = { ...history.suites, ...Object.fromEntries(times) };
    });
    if (tests.length >= before) return undefined;
    return (
      `The number of tests fell from ${before} to ${tests.length} since the last run like this ` +
      "one. If none was removed, look for a missing plugin or a renamed file."
    );
  }
}
