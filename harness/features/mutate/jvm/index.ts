import { rm } from "node:fs/promises";
import path from "node:path";

import type { JvmSuite, Trial } from "../../../driver/test-host.js";
import { retireSiblings } from "../../../project/disk/cache.js";
import { textOf } from "../../../project/disk/files.js";
import { allJvmSources, stateFolder } from "../../../project/layout.js";
import type { Settings } from "../../../project/settings/index.js";
import type { Mutation } from "../../../protocol/mutants.js";
import { isFailure, suiteOf, type TestResult } from "../../../protocol/record.js";
import type { Language, Order, Subject, Survey, Workshop } from "../language.js";
import { Probes, reachOf } from "./reach.js";
import { schemataOf, type Schemata, type Switched } from "./schemata.js";
import { markOf, writeSwitchboard } from "./switches.js";
import { unitsOf } from "./units.js";

type ScalaMutation = Switched & Mutation;

/** A test of the baseline. Its `id` is the driver's, which two modules may share. */
interface Test {
  suite: JvmSuite;
  id: string;
}

const KEEP_UNUSED_MS = 24 * 3600 * 1000;
const REJECTED = /^(Caused by: )?org\.apache\.spark\.sql\.\S*(Analysis|Parse)Exception\b/m;

export const scala: Language = async (workshop) => {
  const suites = await workshop.host.jvmSuites();
  return suites.length > 0 ? new ScalaSubject(workshop, suites) : undefined;
};

/** Each trial is an ordinary warm run, so it has the project's classes and its session anew. */
class ScalaSubject implements Subject<ScalaMutation> {
  readonly language = "scala";
  readonly programs: JvmSuite["program"][];
  private readonly folder: string;
  private readonly tests = new Map<string, Test>();
  private schemata: Schemata[] = [];
  private checkpoints: Settings["checkpoints"] = "off";

  constructor(
    private readonly workshop: Workshop,
    private readonly suites: JvmSuite[],
  ) {
    this.programs = suites.map(({ program }) => program);
    this.folder = path.join(workshop.folder, "scala");
  }

  async survey(): Promise<Survey<ScalaMutation>> {
    const { setup, settings } = this.workshop.host;
    await this.compile();
    const files = this.schemata.flatMap((one) => one.files);
    const probes = new Probes(path.join(this.folder, "probes"));
    await probes.install(files.map(({ board }) => board));

    const baseline = await this.baseline(probes.folder);
    const isSound = baseline.error === undefined && !baseline.tests.some(isFailure);
    const passed = baseline.tests.filter(({ status }) => isSound && status === "passed");
    const ids = passed.map(({ id }) => id);
    if (ids.length > 0) setup.progress("Running each test alone, to see what it reaches");
    const reach = await reachOf(ids, await probes.take(), async (tests) => {
      const trial = await this.trial([probes.folder], tests, false, {});
      return { trial, marks: await probes.take() };
    });
    // A hit would have hidden what it spared. Using them from here on takes another driver.
    const isMarked = allJvmSources(settings.project).some((file) =>
      textOf(file).includes("dtCheckpoint"),
    );
    if (isMarked && settings.checkpoints !== "off") this.checkpoints = "on";

    const mutations = files.flatMap((file) =>
      file.mutations.map((mutation) => {
        const marks = mutation.sites.map((site) => markOf(mutation.board, site));
        const reachedBy = ids.filter((id) => marks.some((mark) => reach.get(id)?.has(mark)));
        return { ...mutation, reachedBy };
      }),
    );
    return {
      baseline,
      mutations,
      sources: new Map(files.map(({ file, text }) => [file, text])),
      fileOf: (name) => {
        const { suite, id = "" } = this.tests.get(name) ?? {};
        return suite?.program.classes.find((one) => one.name === suiteOf(id))?.file;
      },
    };
  }

  async run(mutation: ScalaMutation | undefined, order: Order): Promise<Trial> {
    const { tests, failFast, limits } = order;
    if (mutation === undefined) return this.trial([], tests, failFast, limits);
    const { board, arm, sites } = mutation;
    const folder = path.join(this.folder, "active");
    await rm(folder, { recursive: true, force: true });
    await writeSwitchboard(folder, board, new Map(sites.map((site) => [site, arm])));
    return this.trial([folder], tests, failFast, limits);
  }

  /** Spark refused a query as main code built it. A test that finds a column missing has a kill. */
  isRejection({ trace = "", location }: TestResult): boolean {
    const files = this.schemata.flatMap((one) => one.files);
    return REJECTED.test(trace) && files.some(({ file }) => file === location?.file);
  }

  private async compile(): Promise<void> {
    const { setup, settings } = this.workshop.host;
    const { project } = settings;
    const wants = (file: string): boolean => this.workshop.wants(file);
    const order = { project, shelf: await stateFolder(project, "mutate/scala"), wants };
    for (const unit of unitsOf(project, this.suites)) {
      if (!unit.sources.some((file) => wants(path.relative(project, file)))) continue;
      this.schemata.push(await schemataOf(setup, unit, order));
    }
    await retireSiblings(
      this.schemata.map(({ classes }) => path.dirname(classes)),
      KEEP_UNUSED_MS,
    );
  }

  private async baseline(probes: string): Promise<Trial> {
    const trials: Trial[] = [];
    for (const suite of this.suites) {
      const trial = await this.launch(suite, [probes], suite.work, {});
      const tests = trial.tests.map((test) => {
        const name = this.tests.has(test.id) ? `${suite.module}/${test.id}` : test.id;
        this.tests.set(name, { suite, id: test.id });
        return { ...test, id: name };
      });
      trials.push({ ...trial, tests });
    }
    return joined(trials);
  }

  private async trial(
    switches: string[],
    names: string[],
    failFast: boolean,
    limits: Partial<Settings>,
  ): Promise<Trial> {
    const trials: Trial[] = [];
    for (const batch of this.batches(names, failFast)) {
      const nameOf = new Map(batch.map((name) => [this.tests.get(name)?.id ?? name, name]));
      const { suite } = this.tests.get(batch[0] ?? "") ?? {};
      if (suite === undefined) continue;
      const only = [...nameOf.keys()];
      const work = { ...suite.work, targets: [...new Set(only.map(suiteOf))], only, failFast };
      const trial = await this.launch(suite, switches, work, limits);
      const tests = trial.tests.map((test) => ({ ...test, id: nameOf.get(test.id) ?? test.id }));
      trials.push({ ...trial, tests });
      if (failFast && (trial.error || tests.some(isFailure))) break;
    }
    return joined(trials);
  }

  /** A framework runs a suite's tests in its own order, so one that is to jump the queue goes alone. */
  private batches(names: string[], failFast: boolean): string[][] {
    const [first = "", ...others] = names;
    const [earliest] = [...this.tests.keys()].filter(
      (name) => names.includes(name) && suiteOf(name) === suiteOf(first),
    );
    const jumps = failFast && earliest !== first;
    const byModule = new Map<JvmSuite | undefined, string[]>();
    for (const name of jumps ? others : names) {
      const suite = this.tests.get(name)?.suite;
      byModule.set(suite, [...(byModule.get(suite) ?? []), name]);
    }
    return [...(jumps ? [[first]] : []), ...byModule.values()];
  }

  private launch(
    suite: JvmSuite,
    switches: string[],
    work: JvmSuite["work"],
    limits: Partial<Settings>,
  ): Promise<Trial> {
    const code = suite.program.code.flatMap((folder) => [
      ...this.schemata.filter(({ original }) => original === folder).map(({ classes }) => classes),
      folder,
    ]);
    const program = { ...suite.program, code: [...switches, ...code] };
    const settings = { ...limits, checkpoints: this.checkpoints };
    return this.workshop.host.run({ ...suite, program, work }, { settings });
  }
}

function joined(trials: Trial[]): Trial {
  return {
    tests: trials.flatMap(({ tests }) => tests),
    timedOut: trials.some(({ timedOut }) => timedOut),
    crashed: trials.some(({ crashed }) => crashed),
    error: trials.find(({ error }) => error)?.error,
  };
}
