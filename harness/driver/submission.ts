import { copyFile, mkdir, symlink, writeFile } from "node:fs/promises";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { writeJar } from "../project/jar.js";
import { packagePath } from "../project/package.js";
import type { Python } from "../project/python.js";
import type { Settings } from "../project/settings.js";
import type { Spark } from "../project/spark.js";
import { withUtf8 } from "../project/tools.js";
import type { Plan } from "../protocol/plan.js";
import { printProperties, sparkConf, type Conf } from "./conf.js";
import type { Master } from "./master.js";

/** The code that a driver runs. */
export interface Program {
  /** Ours, the shim's first, and the project's libraries. */
  jars: string[];
  /** The project's class and resource folders. */
  code: string[];
  entry: { mainClass: string } | { python: Python; supplied: string[] };
}

export interface DriverSpec {
  settings: Settings;
  env: NodeJS.ProcessEnv;
  spark: Spark;
  site: Conf;
  master: Master;
  driverHost: string;
  program: Program;
  plan: Omit<Plan, "scratch" | "project" | "inject" | "supplied">;
}

export interface Submission {
  command: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  events: string;
}

/** Writes all that one spark-submit needs into `scratch`, and gives its command line. */
export async function prepareSubmission(spec: DriverSpec, scratch: string): Promise<Submission> {
  const { settings, program, master } = spec;
  const { entry } = program;
  const inScratch = (name: string): string => path.join(scratch, name);
  const conf = sparkConf({
    settings,
    kind: spec.plan.kind,
    site: spec.site,
    scratch,
    driverHost: spec.driverHost,
    classPath: [...program.code, ...program.jars],
    projectCode: program.code,
    shippedJars: master.embedded ? [] : await stageJars(program, inScratch("jars")),
    python: "python" in entry ? entry.python.executable : undefined,
  });
  const plan: Plan = {
    ...spec.plan,
    project: settings.project,
    scratch,
    inject: settings.inject,
    supplied: "python" in entry ? entry.supplied : [],
  };
  await writeFile(inScratch("spark.properties"), printProperties(conf), { mode: 0o600 });
  await writeFile(inScratch("plan.json"), JSON.stringify(plan));
  await writeFile(inScratch("events.jsonl"), "");
  await createEventLogFolder(conf, settings.project);

  // "spark-internal" tells spark-submit that the main class is on the class path already.
  let application = "mainClass" in entry ? ["--class", entry.mainClass, "spark-internal"] : [];
  if ("python" in entry) {
    await copyFile(packagePath("python-shim/sparkdtc/runner/launch.py"), inScratch("launch.py"));
    application = [inScratch("launch.py")];
  }
  const options = ["--master", master.url, "--properties-file", inScratch("spark.properties")];
  return {
    command: path.join(spec.spark.home, "bin", "spark-submit"),
    args: [...options, ...application, inScratch("plan.json")],
    env: { ...driverEnvironment(spec), HARNESS_EVENTS: inScratch("events.jsonl") },
    events: inScratch("events.jsonl"),
  };
}

function driverEnvironment({
  env,
  spark,
  master,
  settings,
  ...spec
}: DriverSpec): NodeJS.ProcessEnv {
  const { entry } = spec.program;
  const pythonPath = "python" in entry ? [...entry.supplied, env.PYTHONPATH] : [env.PYTHONPATH];
  return {
    ...withUtf8(env),
    SPARK_HOME: spark.home,
    // Spares Spark from resolving the host's name, which is slow or fails on many laptops.
    SPARK_LOCAL_IP: env.SPARK_LOCAL_IP || spec.driverHost,
    // Either would send the tests to a Spark Connect server, not to the master that was chosen.
    SPARK_REMOTE: undefined,
    SPARK_CONNECT_MODE_ENABLED: undefined,
    PYTHONPATH: pythonPath.filter(Boolean).join(path.delimiter) || undefined,
    // Stale bytecode is looked for beside the sources only.
    PYTHONPYCACHEPREFIX: undefined,
    PWD: settings.project,
    HARNESS_COMMAND_PID: String(process.pid),
    HARNESS_FORCED_MASTER: master.embedded || settings.keepMaster ? undefined : master.url,
  };
}

/** Spark splits its list of jars at commas and needs their names to differ, so each gets a new one. */
async function stageJars(program: Program, folder: string): Promise<string[]> {
  await mkdir(folder);
  const staged: string[] = [];
  if (program.code.length > 0) {
    staged.push(path.join(folder, "project.jar"));
    await writeJar(path.join(folder, "project.jar"), program.code);
  }
  for (const [index, jar] of program.jars.entries()) {
    const link = path.join(folder, `${index}-${path.basename(jar).replace(/[^\w.-]/g, "_")}`);
    await symlink(jar, link);
    staged.push(link);
  }
  return staged.map((jar) => pathToFileURL(jar).href);
}

/** Spark refuses to start if the folder for its event log is missing. */
async function createEventLogFolder(conf: Conf, project: string): Promise<void> {
  const folder = conf["spark.eventLog.dir"]?.replace(/^file:(\/\/)?/, "");
  if (conf["spark.eventLog.enabled"] !== "true" || !folder || folder.includes(":")) return;
  await mkdir(path.resolve(project, folder), { recursive: true });
}
