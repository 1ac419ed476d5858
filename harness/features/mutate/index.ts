import { mkdir, rm } from "node:fs/promises";
import path from "node:path";

import type { TestHost } from "../../driver/test-host.js";
import { withLock } from "../../project/disk/lock.js";
import { stateFolder } from "../../project/layout.js";
import { packageVersion } from "../../project/package.js";
import { lastOf, type Given } from "../../project/settings/flag-values.js";
import { ExitCode, usageError } from "../../protocol/errors.js";
import { maskDeep } from "../../protocol/secrets.js";
import { wrongUsage } from "../../protocol/usage.js";
import { labelled, resultLine } from "../../report/lines.js";
import type { Screen } from "../../report/screen.js";
import { counted, oneLine } from "../../report/text.js";
import { addEquivalents, EQUIVALENTS_FILE } from "./equivalents.js";
import { reportFiles, writeReports } from "./files.js";
import { LANGUAGES } from "./languages.js";
import { memoryFile } from "./memory.js";
import { isAlive, isDetected, type Mutant } from "./mutant.js";
import { reportOn, type MutationReport } from "./report.js";
import { listOf, type MutateRequest } from "./request.js";
import { Session, type Progress } from "./session.js";
import { workFolder } from "./settings.js";
import { countsText, mutantBlock, operatorTable, percent } from "./text.js";

export { readRequest } from "./request.js";
export { mutationSettings } from "./settings.js";

const MANY = 12;

/** `host` must have `mutationSettings`. */
export async function mutate(
  host: TestHost,
  request: MutateRequest,
  screen: Screen,
): Promise<{ report: MutationReport; exitCode: ExitCode }> {
  const { project } = host.settings;
  const lock = path.join(await stateFolder(project, "mutate"), "lock");
  const progress = progressOn(screen, host, request);
  const session = new Session(host, request, progress);
  const mutants = await withLock(host.setup, lock, "mutating this project", async () => {
    const clear = (): Promise<void> => rm(workFolder(project), { recursive: true, force: true });
    await clear();
    await mkdir(workFolder(project));
    return session.perform(LANGUAGES).finally(clear);
  }).catch((error: unknown) => {
    progress.cutShort();
    throw error;
  });
  const options = { ...request, version: packageVersion() };
  const plain = reportOn(mutants, [...session.surveys.values()], options);
  const report = maskDeep(plain, (text) => host.mask(text));
  screen.hideStatus();
  if (request.list) {
    for (const one of mutants) screen.print(mutantBlock(one, screen.colors, host.mask.bind(host)));
  }
  for (const line of operatorTable(report, request.fullMatrix)) screen.print(line);
  if (request.list) return { report, exitCode: ExitCode.passed };
  const exitCode = conclude(screen, report, mutants, request);
  const verdict = exitCode === ExitCode.passed ? "passed" : "failed";
  const status = request.threshold === undefined ? "done" : verdict;
  screen.print(resultLine({ status, durationMs: performance.now() }, screen.colors));
  await writeReports(request.out, report);
  const page = path.relative(process.cwd(), reportFiles(request.out).html);
  screen.print(labelled("Report", oneLine(page), screen.colors));
  return { report, exitCode };
}

function progressOn(
  screen: Screen,
  host: TestHost,
  request: MutateRequest,
): Progress & { cutShort(): void } {
  let [done, total, alive] = [0, 0, 0];
  const standing = (): string => `${done} of ${total} judged, ${alive} alive`;
  const quarterOf = (count: number): number => Math.floor((4 * count) / total);
  return {
    surveyed(tests, chosen, found) {
      total = chosen;
      const rest = chosen < found ? `; reduction and flags leave out ${found - chosen} more` : "";
      screen.print(`  ${counted(tests, "test")} ran unmutated. Mutants: ${chosen}${rest}\n`);
      if (found === 0)
        screen.print("  No operator applies to these sources. Tests are not mutated.");
      screen.showStatus(() => `[${Math.min(done + 1, total)}/${total}]  ${alive} alive`);
    },
    judged(mutant) {
      const { verdict } = mutant;
      done += 1;
      alive += Number(isAlive(verdict));
      if (request.ids.length > 0 || isAlive(verdict) || verdict.status === "RuntimeError") {
        screen.print(mutantBlock(mutant, screen.colors, (text) => host.mask(text)));
      }
      // A pipe has no live line, and a long run of kills would look like a hang.
      const isMilestone = total >= MANY && done < total && quarterOf(done) > quarterOf(done - 1);
      if (!screen.live && isMilestone) screen.print(`  ${standing()}`);
    },
    cutShort() {
      const kept = `${standing()}. The next run reuses the verdicts that still hold`;
      if (done > 0) screen.print(labelled("Mutants", kept, screen.colors));
    },
  };
}

function conclude(
  screen: Screen,
  { summary }: MutationReport,
  mutants: Mutant[],
  { threshold }: MutateRequest,
): ExitCode {
  const c = screen.colors;
  const verdicts = mutants.map(({ verdict }) => verdict);
  const reused = verdicts.filter(({ isReused }) => isReused).length;
  const detected = verdicts.filter(isDetected).length;
  const scored = detected + verdicts.filter(isAlive).length;
  const counts = `${countsText(summary) || "none"}${reused > 0 ? ` (${reused} reused)` : ""}`;
  screen.print(`\n${labelled("Mutants", counts, c)}`);
  screen.print(labelled("Score", `${percent(summary.score)} (${detected} of ${scored})`, c));
  if (threshold === undefined) return ExitCode.passed;
  const unjudged = summary.statuses.RuntimeError;
  if (!unjudged && (summary.score ?? 100) >= threshold) return ExitCode.passed;
  const why = unjudged
    ? `${counted(unjudged, "mutant")} could not be judged`
    : "the score is lower";
  screen.print(c.red(`The threshold of ${threshold}% is missed: ${why}.`));
  return ExitCode.failed;
}

/** It goes by the last run's ids, so it needs no Spark. Gives what to tell the user. */
export async function markEquivalent(
  project: string,
  flags: Given,
): Promise<{ ids: string[]; message: string }> {
  const [ids, reason] = [listOf("--equivalent", flags.equivalent), lastOf(flags.reason)?.trim()];
  if (ids.length === 0 || !reason) {
    const example = '--equivalent DTI-1a2b3c4d --reason "The keys are unique"';
    throw wrongUsage("mutate", `--equivalent and --reason go together, as in ${example}.`);
  }
  const { mutants } = await memoryFile(project).read();
  const marks = ids.map((id) => {
    const entry = Object.hasOwn(mutants, id) ? mutants[id] : undefined;
    if (entry === undefined) {
      const next = '"harness mutate --list" shows the ids.';
      throw usageError("NO_SUCH_MUTANT", `The last run had no mutant ${id}. ${next}`);
    }
    if (entry.status === "Killed") {
      const next = `If the code has changed since, run "harness mutate --mutant ${id}" first.`;
      throw usageError("NOT_EQUIVALENT", `A test killed ${id}, so it is not equivalent. ${next}`);
    }
    return [id, { reason, mutant: entry.label }] as const;
  });
  await addEquivalents(project, Object.fromEntries(marks));
  return { ids, message: `Marked ${counted(ids.length, "mutant")} in ${EQUIVALENTS_FILE}.` };
}
