import { isEmbedded, type Master } from "../../../driver/master.js";
import type { DriverEvent, EventOf } from "../../../protocol/events.js";
import { parseJson } from "../../../protocol/json.js";
import {
  isFailure,
  suiteOf,
  type Checkpoint,
  type Job,
  type Location,
  type TestResult,
} from "../../../protocol/record.js";
import type { Step } from "../../../protocol/steps.js";
import { Usage } from "../quick/usage.js";
import { withWhatIsMissing } from "./missing.js";

export interface TallyRules {
  master: Master;
  keepMaster: boolean;
  module?: string;
  /** Whether a test without steps has an empty list of them. */
  logsSteps?: boolean;
  /** What each test that runs over Spark Connect records, if checkpoints were to be injected. */
  injectBypass?: Checkpoint;
  locate(failure: EventOf<"test-end">): Location | undefined;
}

/** Folds the events of drivers that follow one another into results, and judges each test. */
export class Tally {
  readonly tests: TestResult[] = [];
  /** Of the running test; or of no test yet, and then the next one to start takes them. */
  checkpoints: Checkpoint[] = [];
  jobs: Job[] = [];
  steps: Step[] = [];
  running?: string;
  /** Whether a driver was ended because a test, or what prepares for one, took too long. */
  timedOut = false;
  /** Whether a driver died before its work was done. */
  crashed = false;
  /** How many tests the filters chose before a share was taken, if the driver says. */
  collected?: number;
  readonly selected = new Set<string>();
  readonly ended = new Set<string>();
  readonly usage = new Usage();
  private readonly nested = new Set<string>();
  private liveMaster?: string;
  private liveServer?: string;
  private mastersUsed: string[] = [];
  private suite?: string;
  /** The first thing that Spark Connect refused the running test, and each suite outside its tests. */
  private refusal?: string;
  private readonly refusals = new Map<string, string>();

  constructor(private readonly rules: TallyRules) {}

  /** Gives a test's result when the event completes one. */
  observe(event: DriverEvent): TestResult | undefined {
    switch (event.type) {
      case "run-start":
        this.liveMaster = this.liveServer = undefined;
        break;
      case "context-stop":
        this.liveMaster = undefined;
        break;
      case "context":
        this.liveMaster = event.master;
        this.mastersUsed.push(event.master);
        break;
      case "remote-session":
        this.liveServer = event.master;
        this.mastersUsed.push(event.master);
        break;
      case "suite":
        this.suite = event.id;
        break;
      case "unsupported":
        if (this.running !== undefined) this.refusal ??= describeRefusal(event);
        else if (this.suite !== undefined && !this.refusals.has(this.suite)) {
          this.refusals.set(this.suite, describeRefusal(event));
        }
        break;
      case "selected":
        for (const id of event.ids) this.selected.add(id);
        break;
      case "nested":
        for (const suite of event.suites) this.nested.add(`${event.parent}::${suite}`);
        break;
      case "collected":
        this.collected = (this.collected ?? 0) + event.count;
        break;
      case "restart":
        this.running = this.refusal = undefined;
        this.mastersUsed = [];
        this.steps = [];
        break;
      case "test-start":
        this.running = event.id;
        this.mastersUsed.push(...[this.liveServer, this.liveMaster].filter((m) => m !== undefined));
        break;
      case "checkpoint":
        this.checkpoints.push(withoutType(event));
        break;
      case "job":
        this.jobs.push(withoutType(event));
        break;
      case "step": {
        // They come as they are measured, which is not always the order of the calls.
        const after = this.steps.findLastIndex(({ id }) => id < event.step.id);
        this.steps.splice(after + 1, 0, event.step);
        break;
      }
      case "uses":
        this.usage.add(event);
        break;
      case "test-end":
        return this.end(event);
    }
    return undefined;
  }

  anyFailed(): boolean {
    return this.tests.some(isFailure);
  }

  private end(event: EventOf<"test-end">): TestResult | undefined {
    const { id, trace } = event;
    const { status, message } = this.verdictOn(event);
    // Anything that ends while a test is open takes that test's events: a suite that aborts in the
    // middle of one, or a test of a suite that runs several at once.
    const started = this.running !== undefined;
    // A replacement driver meets the same broken suite or file again.
    const isRepeat = !started && this.tests.some((t) => t.id === id && t.status === status);
    if (isRepeat) return undefined;

    const [outer, inner] = id.split("::");
    const test: TestResult = {
      id,
      parent: this.nested.has(`${outer}::${inner}`) ? outer : undefined,
      module: this.rules.module,
      status,
      durationMs: Math.max(0, event.durationMs),
      message: status === "passed" ? undefined : message || status,
      location: status === "passed" ? undefined : this.rules.locate(event),
      trace,
      details: parsed(event.details),
      flaky: (status === "passed" && event.flaky) || undefined,
      checkpoints: [],
      jobs: [],
      steps: this.rules.logsSteps ? [] : undefined,
    };
    if (started) {
      // On a cluster run, any local context counts against the test.
      test.master = this.mastersUsed.find((one) => this.isAstray(one)) ?? this.mastersUsed.at(-1);
      [test.checkpoints, test.jobs] = [this.checkpoints, this.jobs];
      if (this.steps.length > 0) [test.steps, this.steps] = [this.steps, []];
      const { injectBypass, master } = this.rules;
      if (injectBypass && test.master === master.url && status !== "skipped") {
        test.checkpoints.push({ ...injectBypass });
      }
      [this.checkpoints, this.jobs, this.mastersUsed] = [[], [], []];
      this.running = this.refusal = undefined;
      Object.assign(test, this.objection(test, event.keepsMaster === true));
    }
    this.ended.add(id);
    this.tests.push(test);
    return test;
  }

  /** Code that met a refusal has not done its work, even if it caught the error. */
  private verdictOn(event: EventOf<"test-end">): Pick<TestResult, "status" | "message"> {
    const { status, keepsMaster } = event;
    const message = keepsMaster ? event.message : withWhatIsMissing(event, this.rules.master);
    const ofSuite = keepsMaster ? undefined : this.refusals.get(suiteOf(event.id));
    const refusal = this.refusal ?? ofSuite;
    if (refusal === undefined || status === "skipped") return { status, message };
    const rest = status === "passed" ? "The error was caught, but that is no pass." : message;
    return { status: "error", message: `${refusal}\n${rest ?? ""}`.trim() };
  }

  private isAstray(used: string): boolean {
    const { master } = this.rules;
    return master.remote ? used !== master.url : !master.embedded && isEmbedded(used);
  }

  /** Why a test may not pass, whatever its framework says. */
  private objection(
    test: TestResult,
    keepsMaster: boolean,
  ): Pick<TestResult, "status" | "message"> | undefined {
    if (isFailure(test)) return undefined;
    const violation = test.checkpoints.find((checkpoint) => checkpoint.violation)?.violation;
    if (violation) return { status: "failed", message: violation };
    const { master, keepMaster } = this.rules;
    const ranElsewhere = test.master !== undefined && this.isAstray(test.master);
    const mayBeLocal = master.embedded || keepMaster || keepsMaster;
    if (test.status !== "passed" || mayBeLocal || !ranElsewhere) return undefined;
    return {
      status: "error",
      message:
        `It ran on ${test.master}, not on ${master.url}, so it is no cluster pass. Let its Spark ` +
        "context load the submitted settings, or pass --keep-master to allow a local one.",
    };
  }
}

export function describeRefusal({ feature, site }: EventOf<"unsupported">): string {
  return (
    `Unsupported on Spark Connect: ${site ?? "the code"} uses ${feature}, and a Connect client has ` +
    "no SparkContext and no RDDs. Use DataFrames, run it on a classic master, or keep it local " +
    "with the keep-master mark."
  );
}

function withoutType<Event extends DriverEvent>(event: Event): Omit<Event, "type"> {
  const fields: Partial<Event> = { ...event };
  delete fields.type;
  return fields as Omit<Event, "type">;
}

/** Facts that do not parse are dropped: the verdict and its message stand without them. */
function parsed(json: string | undefined): unknown {
  try {
    return json === undefined ? undefined : parseJson(json);
  } catch {
    return undefined;
  }
}
