import { readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { stateFolder } from "../project/layout.js";
import { errnoOf, ExitCode } from "../protocol/errors.js";
import type { KeptRun } from "../protocol/kept-run.js";
import type { RunRecord } from "../protocol/record.js";
import { abridge } from "./abridge.js";

export const KEPT_LIMITS = { count: 20, bytesEach: 16 * 1024 ** 2, bytesInAll: 64 * 1024 ** 2 };
const FOLDER = "runs";
const RECORD = /^\d{8}T\d{9}Z-\d+\.json$/;
const DRAFT = /^\d{8}T\d{9}Z-\d+\.json\.draft$/;
/** No command takes this long to write its draft, so an older one is of a command that died. */
const DRAFT_LIFE_MS = 3_600_000;

/** A run that did nothing must not hide the last one that did something. */
export function isWorthKeeping(record: RunRecord, isJob: boolean): boolean {
  const { tests, checkpoints, summary, exitCode } = record;
  if (checkpoints.length > 0 || tests.some(({ status }) => status !== "skipped")) return true;
  if (exitCode === ExitCode.usage || exitCode === ExitCode.interrupted) return false;
  if (exitCode !== ExitCode.passed) return true;
  return isJob || (tests.length > 0 && !summary?.unaffected);
}

/**
 * Keeps a masked record for `harness report`. Each run has a file of its own, which appears whole,
 * so two commands at once need no lock.
 */
export async function keepRun(
  project: string,
  whole: RunRecord,
  command: string,
  limits = KEPT_LIMITS,
): Promise<void> {
  const folder = await stateFolder(project, FOLDER);
  const endedAt = new Date().toISOString();
  const { record, omitted } = abridge(whole, limits.bytesEach);
  const kept: KeptRun["kept"] = {
    version: 1,
    endedAt,
    project: path.basename(project),
    command,
    omitted,
  };
  const file = path.join(folder, `${endedAt.replace(/[-:.]/g, "")}-${process.pid}.json`);
  try {
    writeFileSync(`${file}.draft`, JSON.stringify({ ...record, kept }), { mode: 0o600 });
    renameSync(`${file}.draft`, file);
  } catch (error) {
    rmSync(`${file}.draft`, { force: true });
    throw error;
  }
  prune(folder, file, limits);
}

/** The kept records' files, newest first. */
export function keptRunFiles(project: string): string[] {
  try {
    return filesIn(path.join(project, ".harness", FOLDER), RECORD);
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return [];
    throw error;
  }
}

function filesIn(folder: string, pattern: RegExp): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => pattern.test(entry.name) && (entry.isFile() || entry.isSymbolicLink()))
    .map(({ name }) => name)
    .sort()
    .reverse()
    .map((name) => path.join(folder, name));
}

function prune(folder: string, own: string, limits: typeof KEPT_LIMITS): void {
  // Another command may be pruning too.
  const stat = (file: string) => statSync(file, { throwIfNoEntry: false });
  let bytes = 0;
  const others = filesIn(folder, RECORD).filter((file) => file !== own);
  for (const [index, file] of [own, ...others].entries()) {
    bytes += stat(file)?.size ?? 0;
    if (file === own || (index < limits.count && bytes <= limits.bytesInAll)) continue;
    rmSync(file, { force: true });
  }
  for (const draft of filesIn(folder, DRAFT)) {
    if (Date.now() - (stat(draft)?.mtimeMs ?? 0) > DRAFT_LIFE_MS) rmSync(draft, { force: true });
  }
}
