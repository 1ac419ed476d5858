import { readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import path from "node:path";

import type { Program } from "../../driver/spec.js";
import type { Suite, Trial } from "../../driver/test-host.js";
import { isWithin, textOf } from "../../project/disk/files.js";
import { replaceFile } from "../../project/disk/replace-file.js";
import { ownFiles } from "../../project/layout.js";
import { packagePath } from "../../project/package.js";
import { isPythonTest } from "../../project/python/tests.js";
import { fileAgent } from "../../project/shim/runner.js";
import { lastLines, runTool } from "../../project/tools.js";
import { environmentError } from "../../protocol/errors.js";
import type { EventOf } from "../../protocol/events.js";
import { applyEdits, type Mutation } from "../../protocol/mutants.js";
import { isFailure, type TestResult } from "../../protocol/record.js";
import type { Language, Order, Subject, Survey, Workshop } from "./language.js";
import { sqlMutations, type Piece } from "./sql/index.js";
import { isForTests } from "./test-files.js";

/** What `python -m sparkdtc_mutate` prints. Its paths are absolute. */
interface Found {
  mutations: Mutation[];
  queries: (Pick<Mutation, "file" | "scope" | "reachedBy"> & { pieces: Piece[] })[];
  leftOut: Record<string, string>;
}

const TOOLING = /(^|\/)(setup|noxfile)\.py$/;
const REJECTION = /^(AnalysisException|ParseException|NameError|UnboundLocalError|PicklingError)\b/;
const NO_INPUT = /^\/(proc|sys|dev)\/|\/\.harness(\/|$)/;

export const python: Language = async (workshop) => {
  const suite = await workshop.host.pythonSuite();
  return suite && new PythonSubject(workshop, suite);
};

/** A mutant is the edited source itself, which an import hook gives to the driver and workers. */
class PythonSubject implements Subject {
  readonly language = "python";
  readonly programs: Program[];
  private readonly project: string;
  private readonly suite: Suite;
  private readonly executable: string;
  private readonly sources = new Map<string, string>();

  constructor(
    private readonly workshop: Workshop,
    { program, ...suite }: Suite,
  ) {
    if (!("python" in program.entry)) throw new Error("The program is not Python's.");
    this.programs = [program];
    this.project = workshop.host.settings.project;
    this.executable = program.entry.python.executable;
    const supplied = [...program.entry.supplied, packagePath("python-shim/sparkdtc_mutate/site")];
    const hooked = {
      ...program,
      javaOptions: fileAgent(program),
      env: { ...program.env, HARNESS_MUTATION: workshop.folder },
      entry: { ...program.entry, supplied },
    };
    this.suite = { ...suite, program: hooked };
  }

  async survey(): Promise<Survey> {
    const { project, sources, workshop } = this;
    const files = ownFiles(project).map((file) => path.relative(project, file));
    this.readSources(files);
    await this.overlay(sources, true);
    await writeFile(path.join(workshop.folder, "journal.jsonl"), "");
    const { work } = this.suite;
    const args = ["-p", "sparkdtc_mutate.plugin", ...work.args];
    const uses: EventOf<"uses">[] = [];
    const baseline = await workshop.host.run(
      { ...this.suite, work: { ...work, args, trace: true } },
      { tap: (event) => void (event.type === "uses" && uses.push(event)) },
    );
    const fileOf = (test: string): string => test.replace(/::.*/s, "");
    const isSound = !baseline.error && !baseline.tests.some(isFailure);
    return {
      baseline,
      mutations: isSound ? await this.find() : [],
      sources,
      fileOf,
      privateFiles: this.unshared(files, new Set(baseline.tests.map(({ id }) => fileOf(id)))),
      outside: inputsAmong(uses, new Set(files.map((file) => path.join(project, file)))),
      unseen: uses.find(({ unseen }) => unseen)?.unseen,
    };
  }

  async run(mutation: Mutation | undefined, { tests, failFast, limits }: Order): Promise<Trial> {
    const edited = new Map<string, string>();
    if (mutation) {
      edited.set(mutation.file, applyEdits(this.sources.get(mutation.file) ?? "", mutation.edits));
    }
    await this.overlay(edited, false);
    const work = { ...this.suite.work, only: tests, ordered: true, failFast };
    return this.workshop.host.run({ ...this.suite, work }, { settings: limits });
  }

  /** If a test's own line raises it, the test has noticed something, such as a missing column. */
  isRejection({ message = "", location }: TestResult): boolean {
    return REJECTION.test(message) && location !== undefined && this.isSubject(location.file);
  }

  private isSubject(file: string): boolean {
    return !TOOLING.test(file) && !isForTests(this.project, file);
  }

  private readSources(files: string[]): void {
    for (const file of files.filter((one) => one.endsWith(".py"))) {
      if (!this.isSubject(file) || !this.workshop.wants(file)) continue;
      try {
        const bytes = readFileSync(path.join(this.project, file));
        this.sources.set(file, new TextDecoder("utf-8", { fatal: true }).decode(bytes));
      } catch {
        this.workshop.host.setup.warn(`${file} is not mutated: it cannot be read as UTF-8.`);
      }
    }
  }

  private async overlay(sources: Map<string, string>, probe: boolean): Promise<void> {
    const entries = [...sources].map(([file, text]) => [path.join(this.project, file), text]);
    const file = path.join(this.workshop.folder, "overlay.json");
    const files: unknown = Object.fromEntries(entries);
    await replaceFile(file, JSON.stringify({ files, probe }));
  }

  private async find(): Promise<Mutation[]> {
    const { host, folder } = this.workshop;
    const args = ["-S", "-m", "sparkdtc_mutate", folder];
    const options = { cwd: folder, env: { PYTHONPATH: packagePath("python-shim") } };
    const { ok, stdout, output } = await runTool(host.setup, this.executable, args, options);
    if (!ok) {
      const message = `Looking for mutants failed. Please report this:\n${lastLines(output)}`;
      throw environmentError("INTERNAL_ERROR", message);
    }
    const { mutations, queries, leftOut } = JSON.parse(stdout) as Found;
    const relative = (file: string): string => path.relative(this.project, file);
    for (const [file, why] of Object.entries(leftOut)) {
      host.setup.warn(`${relative(file)} is not mutated: ${why}.`);
    }
    const inSql = queries.flatMap(({ pieces, ...where }) =>
      sqlMutations(this.sources.get(relative(where.file)) ?? "", pieces).map((one) => ({
        ...one,
        ...where,
      })),
    );
    return [...mutations, ...inSql].map((one) => ({ ...one, file: relative(one.file) }));
  }

  /** To import a module, Python code or pytest's settings must spell its name. */
  private unshared(files: string[], testFiles: Set<string>): string[] {
    const texts = files
      .filter((file) => /\.(py|toml|ini|cfg)$/.test(file))
      .map((file) => ({
        file,
        words: new Set(textOf(path.join(this.project, file)).split(/\W+/)),
      }));
    return [...testFiles].filter((own) => {
      const isNamed = ({ file, words }: (typeof texts)[number]): boolean =>
        file !== own && words.has(path.basename(own, ".py"));
      return isPythonTest(path.join(this.project, own)) && !texts.some(isNamed);
    });
  }
}

/** What the tests read, other than the project's own files and what they wrote themselves. */
function inputsAmong(uses: EventOf<"uses">[], own: Set<string>): string[] {
  const written = [...new Set(uses.flatMap((one) => one.written ?? []))];
  const read = uses.flatMap(({ files = [], code = [] }) => [
    ...files,
    ...code.flatMap((unit) => /^[^/]*:(\/.*)/s.exec(unit)?.[1] ?? []),
  ]);
  return [...new Set(read)]
    .filter((file) => !own.has(file) && !NO_INPUT.test(file))
    .filter((file) => !written.some((place) => isWithin(place, file)))
    .sort();
}
