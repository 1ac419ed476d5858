import { statSync } from "node:fs";
import path from "node:path";

import * as z from "zod";

import { textOf } from "../../project/disk/files.js";
import { StateFile } from "../../project/disk/state-file.js";
import { ownFiles } from "../../project/layout.js";
import type { Settings } from "../../project/settings/index.js";

/** Of one module's tasks in a run, on real data. Below it, the optimising compiler does not pay. */
export const HEAVY_CPU_MS = 3_000;
const LARGE_FILE_BYTES = 16 * 1024 ** 2;
const SOURCE = /\.(scala|java|py)$/;
const MARK = /\b(dtCheckpoint|checkpointed\b)/;
const NOT_DATA = /\.(jar|whl|log)$|\/(target|build)\//;

const schema = z.object({ version: z.literal(1), heavy: z.boolean() });

function note(project: string): StateFile<z.infer<typeof schema>> {
  return new StateFile(project, "workload.json", schema, { version: 1, heavy: false });
}

async function wasHeavy(project: string): Promise<boolean> {
  return (await note(project).read()).heavy;
}

/** It stays so, or a run that only hits checkpoints would slow the next miss down. */
export async function noteHeavy(project: string): Promise<void> {
  if (!(await wasHeavy(project))) await note(project).update((all) => void (all.heavy = true));
}

/** What suggests that the project's tests process much data, if anything does. */
export async function signOfWeight({
  project,
  inject,
  data,
}: Settings): Promise<string | undefined> {
  if (inject) return "--inject is for costly work";
  if (Object.keys(data).length > 0) return "the project declares data";
  if (await wasHeavy(project)) return "the tests process much data";
  const sign = ownFiles(project).find((file) =>
    SOURCE.test(file) ? MARK.test(textOf(file)) : isLargeData(file, project),
  );
  if (sign === undefined) return undefined;
  return `${path.relative(project, sign)} ${SOURCE.test(sign) ? "marks costly work" : "is large"}`;
}

function isLargeData(file: string, project: string): boolean {
  if (NOT_DATA.test(file.slice(project.length))) return false;
  return (statSync(file, { throwIfNoEntry: false })?.size ?? 0) > LARGE_FILE_BYTES;
}
