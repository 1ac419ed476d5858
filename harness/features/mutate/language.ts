import type { Program } from "../../driver/spec.js";
import type { TestHost, Trial } from "../../driver/test-host.js";
import type { Settings } from "../../project/settings/index.js";
import type { Mutation } from "../../protocol/mutants.js";
import type { TestResult } from "../../protocol/record.js";

export interface Workshop {
  host: TestHost;
  /** This command's alone, and the same for every command on the project. */
  folder: string;
  /** Whether the user wants mutants of this file, whose path is from the project. */
  wants(file: string): boolean;
}

/** What the unmutated run has shown. */
export interface Survey<M extends Mutation = Mutation> {
  /** No two tests have one id. If any has failed, nothing else here is read. */
  baseline: Trial;
  /** Of every operator, unreduced, and in the same order for the same source. */
  mutations: M[];
  /** The text that the ranges and edits refer to, for each file that has mutations. */
  sources: Map<string, string>;
  /** The file that holds a test, from the project. */
  fileOf(test: string): string | undefined;
  /** Test files that no other file uses. An edit to one keeps the verdicts that others gave. */
  privateFiles?: string[];
  /** Files and folders outside the project that the tests read. */
  outside?: string[];
  /** What the tests use that can change unseen. No verdict is then reused. */
  unseen?: string;
}

export interface Order {
  /** Ids from the baseline, likeliest killer first. */
  tests: string[];
  failFast: boolean;
  /** To be passed on to the host. */
  limits: Pick<Settings, "timeout" | "startupTimeout">;
}

/** A project's code and tests in one language. */
export interface Subject<M extends Mutation = Mutation> {
  /** As the report's viewer names it. */
  language: "python" | "scala";
  /** Uninstrumented. Their libraries and versions are part of what a verdict depends on. */
  programs: Program[];
  survey(): Promise<Survey<M>>;
  /** Runs just these tests, on one of the survey's mutations or else on the original. */
  run(mutation: M | undefined, order: Order): Promise<Trial>;
  /** Whether a failure only says that the mutant is no valid program, which any test would show. */
  isRejection(failure: TestResult): boolean;
}

/** Gives nothing if the project has no tests in the language. */
export type Language = (workshop: Workshop) => Promise<Subject | undefined>;
