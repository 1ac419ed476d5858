import type { Settings } from "../project/settings/index.js";
import type { Setup } from "../project/tools.js";
import type { HarnessError } from "../protocol/errors.js";
import type { DriverEvent } from "../protocol/events.js";
import type { TestResult } from "../protocol/record.js";
import type { DriverSpec, JvmProgram, Program } from "./spec.js";

/** A program, and the work of running all its tests. */
export interface Suite<P extends Program = Program> {
  program: P;
  work: Omit<DriverSpec["plan"], "done">;
  /** Empty for Python, and in a project of one module. */
  module: string;
}

export type JvmSuite = Suite<JvmProgram>;

export interface TrialOptions {
  /** For this trial alone. One that changes a Spark setting restarts the warm driver. */
  settings?: Partial<Settings>;
  tap?: (event: DriverEvent) => void;
}

export interface Trial {
  /** In the order in which they ended. One that took its driver down is an error. */
  tests: TestResult[];
  timedOut: boolean;
  crashed?: boolean;
  /** What went wrong that is no one test's fault, such as a driver that died while it loaded. */
  error?: HarnessError;
}

/** Digests of what tests can depend on, at one moment. */
export interface Snapshot {
  /** Versions, libraries, settings and variables. */
  ground: string;
  /** The project's own files, by their paths from the project. */
  files: Map<string, string>;
}

/** Runs a project's tests time and again, for a feature that may not import `features/run`. */
export interface TestHost {
  setup: Setup;
  settings: Settings;
  /** Unlike `pythonSuite`, it needs no tests. */
  pythonProgram(): Promise<Program>;
  pythonSuite(): Promise<Suite | undefined>;
  /** Builds the project. */
  jvmSuites(): Promise<JvmSuite[]>;
  /** Builds the main code alone, of the module that has this class. It needs no tests. */
  jvmProgram(className: string): Promise<Program>;
  /** Those of `suites` that may hold a test whose id matches a pattern, kept to such tests. */
  matching(suites: Suite[], patterns: string[]): Suite[];
  /** A hang or a crash ends the driver, and the next trial starts another. */
  run(suite: Suite, options?: TrialOptions): Promise<Trial>;
  /** `outside` are further files and folders that count as ground. */
  snapshot(programs: Program[], outside: string[]): Snapshot;
  mask(text: string): string;
}
