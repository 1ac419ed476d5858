import type { FrameworkOptions } from "../../protocol/plan.js";
import type { Jvm } from "../scalac.js";

/** One class path of a project, compiled and ready. A driver runs one module. */
export interface JvmModule extends Jvm {
  /** Empty for a project of one module. */
  name: string;
  /** Where its tests expect to run. */
  folder: string;
  /** The project's own class and resource folders, in class path order. */
  code: string[];
  /** All other jars, in order, without an installed Spark's. */
  libraries: string[];
  /** The classes that may be suites, each with its source file, relative to the project. */
  classes: { name: string; file: string }[];
  javaOptions: string[];
  env: Record<string, string>;
  frameworks?: FrameworkOptions;
}
