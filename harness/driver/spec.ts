import type { Built, JvmModule } from "../project/build/module.js";
import type { Python } from "../project/python/interpreter.js";
import type { Settings } from "../project/settings/index.js";
import type { Java } from "../project/toolchain/java.js";
import type { Spark } from "../project/toolchain/spark.js";
import type { Setup } from "../project/tools.js";
import { splitWords } from "../project/words.js";
import type { Plan } from "../protocol/plan.js";
import { confOf, type Conf } from "./conf.js";
import type { Master } from "./master.js";

/** The code that a driver runs. */
export interface Program {
  java: Java;
  spark?: Spark;
  /** The working directory. */
  folder: string;
  /** What the project's build asks for. */
  javaOptions?: string[];
  env?: Record<string, string>;
  /** The project's libraries and ours, in class path order, without an installed Spark's. */
  jars: string[];
  /** Those of `jars` that a cluster's executors lack, if not all do. */
  shipped?: string[];
  /** The Spark plugins in our jars. */
  plugins: string[];
  /** The project's class and resource folders. */
  code: string[];
  /** For a warm driver, which gets `code` later: a folder with the resources that cannot wait. */
  startUpResources?: string;
  /** What class-data sharing needs at the start of the class path. */
  first?: string[];
  /** Gives it a warm driver of its own, so that the one for ordinary runs stays warm. */
  purpose?: string;
  entry: { mainClass: string } | { python: Python; supplied: string[] };
}

/** The files of `classes` are relative to the project. `name` is empty for a project's only module. */
export type JvmProgram = Program &
  Pick<JvmModule, "name" | "classes" | "frameworks"> & {
    /** Where its build reads and writes, and how it compiles. */
    build?: Pick<Built, "inputs" | "outputs" | "scalac" | "expiresAt">;
  };

export interface DriverSpec {
  settings: Settings;
  env: NodeJS.ProcessEnv;
  site: Conf;
  master: Master;
  /** Absent where Spark must find it out for itself. */
  driverHost?: string;
  program: Program;
  plan: Omit<
    Plan,
    "scratch" | "project" | "inject" | `${"report" | "keep"}Leaks` | "supplied" | "code"
  >;
}

/** What is known of a driver before its work is. */
export type Target = Pick<DriverSpec, "settings" | "site" | "master" | "program">;

/** Adds what one circumstance, such as declared data, calls for. */
export type Fitting = (setup: Setup, target: Target) => Promise<Target>;

/** Rewrites the paths and addresses in a text for a driver that does not run on this machine. */
export type View = (text: string) => string;

/** The options that the user, the build and the installation give the driver's JVM, in no order. */
export function givenOptions(spec: DriverSpec): string[] {
  const { settings, program } = spec;
  const [conf, env] = [confOf(spec), { ...spec.env, ...program.env }];
  const texts = [
    ...["extra", "default"].map((kind) => conf[`spark.driver.${kind}JavaOptions`]),
    ...[env.SPARK_SUBMIT_OPTS, env.JAVA_TOOL_OPTIONS, env.JDK_JAVA_OPTIONS, env._JAVA_OPTIONS],
  ];
  const words = texts.flatMap((text) => splitWords(text ?? ""));
  return [...(program.javaOptions ?? []), ...settings.javaOptions, ...words];
}
