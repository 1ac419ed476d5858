import path from "node:path";

import type { Conf } from "./conf.js";
import type { Master } from "./master.js";
import type { Program } from "./submission.js";

export interface Command {
  command: string;
  args: string[];
  /** Laid over the driver's environment; `undefined` removes a variable. */
  env: NodeJS.ProcessEnv;
}

export interface Launch {
  program: Program;
  master: Master;
  /** As written to `files.properties`. It has the class path and `javaOptions` too. */
  conf: Conf;
  javaOptions: string[];
  files: { scratch: string; properties: string; script: string; plan: string };
}

/** The command line that starts a driver. */
export async function driverCommand({ program, master, files }: Launch): Promise<Command> {
  const { entry, spark } = program;
  if (spark?.home === undefined) throw new Error("The program has no spark-submit.");
  // "spark-internal" tells spark-submit that the main class is on the class path already.
  const application =
    "mainClass" in entry ? ["--class", entry.mainClass, "spark-internal"] : [files.script];
  const options = ["--master", master.url, "--properties-file", files.properties];
  return {
    command: path.join(spark.home, "bin", "spark-submit"),
    args: [...options, ...application, files.plan],
    env: {},
  };
}
