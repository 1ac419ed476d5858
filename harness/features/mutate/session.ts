import { existsSync } from "node:fs";
import path from "node:path";

import type { Snapshot, TestHost } from "../../driver/test-host.js";
import { isWithin } from "../../project/disk/files.js";
import { throwIfInterrupted } from "../../project/tools.js";
import { ExitCode, HarnessError, messageOf, usageError } from "../../protocol/errors.js";
import { isFailure } from "../../protocol/record.js";
import { didYouMean } from "../../protocol/suggest.js";
import { counted, indented, printable } from "../../report/text.js";
import { EQUIVALENTS_FILE, readEquivalents } from "./equivalents.js";
import { reportFiles } from "./files.js";
import { Judge } from "./judge.js";
import type { Language, Subject, Survey } from "./language.js";
import { Ground, memoryFile, type Memory } from "./memory.js";
import { digest, isAlive, mutantsOf, type Mutant } from "./mutant.js";
import { reduced } from "./reduce.js";
import type { MutateRequest } from "./request.js";
import { workFolder } from "./settings.js";
import { Changes } from "./since.js";
import { labelOf } from "./text.js";

const FAILURES_SHOWN = 5;

export interface Progress {
  surveyed(tests: number, chosen: number, found: number): void;
  judged(mutant: Mutant): void;
}

/** One command's way from the unmutated run to the verdicts. */
export class Session {
  readonly surveys = new Map<Subject, Survey>();
  private readonly project: string;
  private all: Mutant[] = [];

  constructor(
    private readonly host: TestHost,
    private readonly request: MutateRequest,
    private readonly progress: Progress,
  ) {
    this.project = host.settings.project;
  }

  async perform(languages: Language[]): Promise<Mutant[]> {
    const { host, request, project } = this;
    const { equivalent } = await readEquivalents(project);
    const { since } = request;
    const changes = since === undefined ? since : await Changes.since(host.setup, project, since);
    const memory = await memoryFile(project).read();
    if (request.alive && !Object.values(memory.mutants).some((one) => one.status !== "Pending")) {
      throw usageError("NO_EARLIER_RUN", 'There are no verdicts yet. Run "harness mutate" first.');
    }
    const subjects = await this.subjects(languages);
    const before = host.snapshot([], []).files;
    for (const subject of subjects) await this.survey(subject);
    const chosen = this.choose(memory, changes);
    const tests = [...this.surveys.values()].flatMap(({ baseline }) => baseline.tests);
    this.progress.surveyed(tests.length, chosen.length, this.all.length);

    const idle = changes?.withoutMutants(chosen).filter((file) => this.wants(file)) ?? [];
    if (idle.length > 0) {
      host.setup.warn(`--since finds no mutant on the changed lines of ${idle.join(", ")}.`);
    }
    const strays = Object.keys(equivalent).filter((id) => !this.all.some((one) => one.id === id));
    if (strays.length > 0 && request.paths.length === 0) {
      host.setup.warn(`${EQUIVALENTS_FILE} marks mutants that are gone: ${strays.join(", ")}.`);
    }
    for (const mutant of request.ids.length > 0 ? [] : chosen) {
      const reason = equivalent[mutant.id]?.reason;
      if (reason !== undefined) mutant.verdict = { status: "Ignored", reason };
    }
    // What libraries read as they load is seen only on a new driver, so the lists differ.
    const read = [...this.surveys.values()].flatMap((survey) => survey.outside ?? []);
    const outside = [...new Set([...read, ...(memory.outside ?? []).filter(existsSync)])].sort();
    const now = this.snapshot(outside);
    const earlier = now && this.snapshot(memory.outside ?? []);
    try {
      if (!request.list) await this.judge(chosen, memory, earlier && this.groundOf(earlier));
    } finally {
      await this.remember(outside, now && { ...now, files: before }).catch((error: unknown) =>
        host.setup.warn(`The verdicts were not saved: ${messageOf(error)}`),
      );
    }
    return chosen;
  }

  private wants(file: string): boolean {
    const { paths } = this.request;
    return paths.length === 0 || paths.some((one) => isWithin(one, path.join(this.project, file)));
  }

  private async subjects(languages: Language[]): Promise<Subject[]> {
    const { host, project } = this;
    const workshop = { host, folder: workFolder(project), wants: this.wants.bind(this) };
    const subjects = [];
    for (const language of languages) subjects.push((await language(workshop)) ?? []);
    if (subjects.flat().length > 0) return subjects.flat();
    throw noTests(project);
  }

  private async survey(subject: Subject): Promise<void> {
    this.host.setup.progress("Running the tests unmutated");
    const survey = await subject.survey();
    const { tests, error } = survey.baseline;
    const failures = tests.filter(isFailure);
    if (failures.length > 0) {
      const shown = failures
        .slice(0, FAILURES_SHOWN)
        .map(({ id, message = "" }) => `\n${id}\n  ${message.split("\n")[0]}`);
      throw new HarnessError(
        "TESTS_FAIL_UNMUTATED",
        `Unmutated, ${counted(failures.length, "test fails", "tests fail")}, so a failure would ` +
          `say nothing of a mutant. Make "harness test" pass first. If it does, leave out the ` +
          "sources that these tests inspect, which this run has put probes into." +
          indented(printable(shown.join("")), 2),
        ExitCode.failed,
      );
    }
    if (error) throw error;
    if (!tests.some(({ status }) => status === "passed")) throw noTests(this.project);
    this.surveys.set(subject, survey);
    this.all.push(...mutantsOf(subject, survey));
  }

  private choose(memory: Memory, changes: Changes | undefined): Mutant[] {
    const { all } = this;
    const { ids, operators, rules, alive } = this.request;
    const known = all.map(({ id }) => id);
    for (const id of ids.filter((one) => !known.includes(one))) {
      const hint = didYouMean(id, known) || ' "harness mutate --list" shows the ids.';
      throw usageError("NO_SUCH_MUTANT", `There is no mutant ${id}.${hint}`);
    }
    if (ids.length > 0) return all.filter(({ id }) => ids.includes(id));
    const applied = all
      .map((one) => one.mutation)
      .filter((one) => operators.includes(one.operator));
    const kept = new Set(reduced(applied, rules));
    const mayLive = ({ id }: Mutant): boolean => {
      const { status = "Pending" } = memory.mutants[id] ?? {};
      return isAlive({ status }) || status === "Pending" || status === "RuntimeError";
    };
    return all.filter(
      (one) =>
        kept.has(one.mutation) && (!alive || mayLive(one)) && (changes?.affects(one) ?? true),
    );
  }

  private async judge(chosen: Mutant[], memory: Memory, ground?: Ground): Promise<void> {
    const { reuse, ids, fullMatrix } = this.request;
    for (const [subject, survey] of this.surveys) {
      const judge = new Judge(subject, survey, { ...this.host.settings, fullMatrix });
      const own = chosen.filter((one) => one.subject === subject);
      for (const mutant of own) {
        throwIfInterrupted(this.host.setup.signal);
        if (mutant.verdict.status === "Pending") {
          const reused = reuse && ids.length === 0 && ground?.reusable(mutant, memory, fullMatrix);
          if (reused) judge.learn(mutant.mutation, reused);
          const killers = memory.mutants[mutant.id]?.killedBy;
          mutant.verdict = reused || (await judge.verdictOn(mutant.mutation, killers));
        }
        this.progress.judged(mutant);
      }
      for (const withdrawn of await judge.confirm(own)) this.progress.judged(withdrawn);
    }
  }

  /** Nothing if the tests use something that no digest covers. */
  private snapshot(outside: string[]): Snapshot | undefined {
    const surveys = [...this.surveys.values()];
    let doubt = surveys.find(({ unseen }) => unseen)?.unseen;
    try {
      const programs = [...this.surveys.keys()].flatMap((subject) => subject.programs);
      if (doubt === undefined) return this.host.snapshot(programs, outside);
    } catch (error) {
      doubt = messageOf(error);
    }
    this.host.setup.note?.(`No verdict is reused: ${doubt}`);
    return undefined;
  }

  private isReport(file: string): boolean {
    return Object.values(reportFiles(this.request.out)).includes(path.join(this.project, file));
  }

  private groundOf(snapshot: Snapshot): Ground {
    const privateFiles = [...this.surveys.values()].flatMap((one) => one.privateFiles ?? []);
    return new Ground(snapshot, privateFiles, (file) => this.isReport(file));
  }

  /** It vouches for no verdict if something changed while the mutants ran. */
  private async remember(outside: string[], before?: Snapshot): Promise<void> {
    const { host, request } = this;
    const after = before && this.snapshot(outside);
    const contents = ({ ground, files }: Snapshot): string =>
      digest([ground, [...files].filter(([file]) => file !== EQUIVALENTS_FILE).sort()]);
    const ground = after && contents(before) === contents(after) ? this.groundOf(after) : undefined;
    if (after && !ground)
      host.setup.note?.("Files changed meanwhile, so no verdict is kept for reuse.");
    await memoryFile(this.project).update((memory) => {
      const { mutants } = memory;
      memory.outside = outside;
      const present = new Set(this.all.map(({ id }) => id));
      for (const [id, { file }] of Object.entries(mutants)) {
        if (!present.has(id) && this.wants(file)) delete mutants[id];
      }
      for (const mutant of this.all) {
        const { id, verdict, mutation } = mutant;
        const { status, reason, killedBy, ran } = verdict;
        const place = { file: mutation.file, label: host.mask(labelOf(mutant)) };
        if (status === "Pending" || status === "Ignored") {
          mutants[id] = { status: "Pending", ...mutants[id], ...place };
        } else {
          const basis = verdict.unconfirmed
            ? undefined
            : ground?.basisOf(mutant, verdict, request.fullMatrix);
          mutants[id] = {
            ...place,
            status,
            reason: reason && host.mask(reason),
            killedBy,
            ran,
            basis,
          };
        }
      }
    });
  }
}

function noTests(project: string): HarnessError {
  const next = 'Check that "harness test" runs some, or name another folder with --project.';
  return usageError("NO_TESTS", `No test of ${project} ran. ${next}`);
}
