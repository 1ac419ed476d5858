import * as z from "zod";

import type { Snapshot } from "../../driver/test-host.js";
import { StateFile } from "../../project/disk/state-file.js";
import { EQUIVALENTS_FILE } from "./equivalents.js";
import { digest, isDetected, STATUSES, type Mutant, type Verdict } from "./mutant.js";

const entrySchema = z.object({
  file: z.string(),
  label: z.string(),
  status: z.enum(STATUSES),
  reason: z.string().optional(),
  killedBy: z.array(z.string()).optional(),
  ran: z.array(z.string()).optional(),
  /** A digest of all that the verdict rests on. Without it, the verdict is never reused. */
  basis: z.string().optional(),
});
const schema = z.object({
  version: z.literal(1),
  /** The files outside the project that each basis covers. */
  outside: z.array(z.string()).optional(),
  mutants: z.record(z.string(), entrySchema),
});
export type Memory = z.infer<typeof schema>;

export function memoryFile(project: string): StateFile<Memory> {
  return new StateFile(project, "mutants.json", schema, { version: 1, mutants: {} });
}

/** The project at one moment. A verdict rests on all of it but the test files that it did not run. */
export class Ground {
  private readonly shared: string;

  constructor(
    private readonly snapshot: Snapshot,
    privateFiles: string[],
    isReport: (file: string) => boolean,
  ) {
    const apart = new Set([EQUIVALENTS_FILE, ...privateFiles]);
    const files = [...snapshot.files].filter(([file]) => !apart.has(file) && !isReport(file));
    this.shared = digest([snapshot.ground, files.sort()]);
  }

  /** A kill needs only the tests that led to it, and any other verdict all that reach the mutant. */
  basisOf({ mutation, survey }: Mutant, verdict: Verdict, fullMatrix: boolean): string {
    const reaching = isDetected(verdict) && !fullMatrix ? [] : mutation.reachedBy;
    const tests = [...new Set([...reaching, ...(verdict.ran ?? []), ...(verdict.killedBy ?? [])])];
    const files = tests.map((test) => this.snapshot.files.get(survey.fileOf(test) ?? ""));
    return digest([this.shared, mutation.edits, tests, files, fullMatrix && isDetected(verdict)]);
  }

  /** A time-out may have been the machine's doing, so it is tried again. */
  reusable(mutant: Mutant, memory: Memory, fullMatrix: boolean): Verdict | undefined {
    const entry = memory.mutants[mutant.id];
    if (!entry || !["Killed", "Survived", "CompileError"].includes(entry.status)) return undefined;
    if (entry.basis !== this.basisOf(mutant, entry, fullMatrix)) return undefined;
    const { status, reason, killedBy, ran } = entry;
    return { status, reason, killedBy, ran, isReused: true };
  }
}
