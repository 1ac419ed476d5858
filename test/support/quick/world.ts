import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import type { Program } from "../../../harness/driver/spec.js";
import type { Batch } from "../../../harness/features/run/lanes/schedule.js";
import { calmRun } from "../../../harness/features/run/quick/calm.js";
import { PYTEST, type Part } from "../../../harness/features/run/quick/part.js";
import { QuickRun } from "../../../harness/features/run/quick/quick-run.js";
import { Run } from "../../../harness/features/run/run.js";
import type { TestRequest } from "../../../harness/features/run/tests.js";
import { Outcome } from "../../../harness/features/run/verdicts/results.js";
import { Tally } from "../../../harness/features/run/verdicts/tally.js";
import { resolveSettings, type Flags } from "../../../harness/project/settings/index.js";
import type { EventOf } from "../../../harness/protocol/events.js";
import { makeProject, testPython, writeFiles } from "../harness.js";

/** What a scripted driver says of one test. Paths and units are given from the project. */
export type Script = Omit<EventOf<"uses">, "type" | "id"> & {
  status?: "passed" | "failed" | "skipped";
  flaky?: boolean;
  isTraced?: boolean;
  during?: () => unknown;
};

export interface Command extends Partial<TestRequest> {
  flags?: Flags;
  env?: Record<string, string>;
  filter?: string;
  isSound?: boolean;
  /** That of the project's build. */
  expiresAt?: number;
}

/** Quick runs over real files, with a script in place of the driver. */
export class World {
  private constructor(
    readonly project: string,
    public tests: Record<string, Script>,
  ) {}

  static async of(files: Record<string, string>, tests: Record<string, Script>): Promise<World> {
    return new World(await makeProject(files), tests);
  }

  write(files: Record<string, string>): Promise<void> {
    return writeFiles(this.project, files);
  }

  /** Gives the names that each driver ran, and the reasons. */
  async run(command: Command = {}) {
    await sleep(25); // A file that has only just changed is not trusted to hold still.
    const { options, request } = await this.asked(command);
    const run = new Run(options);
    const quick = new QuickRun(run, request);
    const drivers: string[][] = [];
    await quick.perform(
      [this.part(command, request.quick || options.settings.warm)],
      async (_, batches) => {
        for (const batch of batches) drivers.push(await this.drive(run, batch));
      },
    );
    await quick.remember({ isSound: command.isSound ?? true, isComplete: true });
    const reasons = quick.explanations().filter(({ ran }) => ran);
    return {
      drivers,
      reasons: Object.fromEntries(reasons.map(({ id, reason }) => [nameOf(id), reason])),
      results: run.results,
    };
  }

  async isCalm(command: Command = {}): Promise<boolean> {
    const { options, request } = await this.asked(command);
    return calmRun(options, request) !== undefined;
  }

  private async asked({ flags, env = {}, ...request }: Command) {
    const settings = await resolveSettings({ master: "local", ...flags }, {}, this.project);
    const signal = new AbortController().signal;
    const patterns = request.filter ? [request.filter] : [];
    return {
      options: { settings, env, signal, reporter: () => undefined },
      request: { paths: [], patterns, frameworkArgs: [], quick: true, ...request },
    };
  }

  private part({ filter, expiresAt }: Command, isTraced: boolean): Part {
    const python = { executable: testPython(), version: "3", packages: [] };
    const program = {
      java: { executable: process.execPath, version: "17" },
      folder: this.project,
      build: expiresAt && { expiresAt },
      ...{ jars: [], plugins: [], code: [], entry: { python, supplied: [] } },
    } as unknown as Program;
    const work = { kind: "tests" as const, targets: [], args: [], filters: filter ? [filter] : [] };
    return {
      ...{ program, module: "", isTraced, containers: [PYTEST], allContainers: [PYTEST] },
      filters: work.filters,
      batches: (_, done) => [{ program, work: { ...work, done } }],
    };
  }

  private async drive(run: Run, { program, work }: Batch): Promise<string[]> {
    await sleep(15); // A file system's clock lags a little.
    const tally = new Tally({ master: run.master, keepMaster: false, locate: () => undefined });
    const outcome = new Outcome(tally, program);
    run.results.outcomes.push(outcome);
    const inProject = (paths?: string[]) => paths?.map((one) => path.resolve(this.project, one));
    tally.observe({ type: "uses", id: "test_a.py", code: [`module:${this.project}/test_a.py`] });
    for (const [name, script] of Object.entries(this.tests)) {
      const id = `test_a.py::${name}`;
      if (work.done?.includes(id) || !work.filters.every((one) => id.includes(one))) continue;
      const { status = "passed", flaky, isTraced = true, during, ...uses } = script;
      await during?.();
      for (const field of ["files", "listed", "probed", "written"] as const) {
        uses[field] = inProject(uses[field]);
      }
      const code = uses.code?.map((unit) =>
        unit.replace(/(?<=:)[\w/]+\.py$/, `${this.project}/$&`),
      );
      if (isTraced) tally.observe({ type: "uses", id, ...uses, code });
      outcome.tests.push(tally.observe({ type: "test-end", id, status, flaky, durationMs: 1 })!);
    }
    return outcome.tests.map(({ id }) => nameOf(id));
  }
}

function nameOf(id: string): string {
  return id.replace("test_a.py::", "");
}
