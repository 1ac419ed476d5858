import type { FrameworkOptions } from "../../protocol/plan.js";
import type { Obstacle, Steps } from "./reuse/steps.js";

/** A class, and the source file that it was compiled from. */
export interface SourcedClass {
  name: string;
  file: string;
}

/** One class path of a project, compiled and ready. A driver runs one module. Paths are absolute. */
export interface JvmModule {
  name: string;
  isIntegration?: boolean;
  /** The folder that holds its `src`. */
  base: string;
  /** Where its tests expect to run. */
  folder: string;
  /** Class folders and jars, in the build's order. */
  classPath: string[];
  /** The jars that are there because Spark needs them, so a cluster has them already. */
  sparksOwn: string[];
  /** The classes that may be suites, or for a job those that may be its main class. */
  classes: SourcedClass[];
  javaOptions: string[];
  javaHome?: string;
  env: Record<string, string>;
  frameworks?: FrameworkOptions;
}

/** All that a run needs to know from a build. */
export interface Built {
  modules: JvmModule[];
  /** The source files of every module that was compiled. */
  sources: string[];
  /** What the run should say each time, such as which suites are left out. */
  warnings: string[];
  /** Files and folders that the build reads, wherever they are. */
  inputs: string[];
  /** The folders that it writes to. */
  outputs: string[];
  /** What the tool gives scalac for the sources under each set of folders. */
  scalac?: ScalacUse[];
  /** From when only the tool can say what its libraries are, in milliseconds since 1970. */
  expiresAt?: number;
}

export interface ScalacUse {
  roots: string[];
  scalacOptions: string[];
}

/** What a tool has just built, and how. */
export interface ToolBuild extends Built {
  steps?: () => Steps | Obstacle;
}

export interface Build {
  tool: "maven" | "sbt";
  /** The folder of the whole build: the project's, or one above it. */
  root: string;
}

/** What is asked of a build tool. */
export interface BuildRequest extends Build {
  project: string;
  goal: "tests" | "job";
  modules: string[];
  integration: boolean;
  args: string[];
  /** Files and folders that a run of the harness writes, and no build reads. */
  ignored: string[];
  /** Why the warm compiler will not do. */
  reason?: string;
  /** The jars of the `sparkdtc` library to compile with, for a class path that lacks them. */
  library(classPath: string[]): Promise<string[]>;
}
