import { copyFile, mkdir, symlink, writeFile } from "node:fs/promises";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { hadoopConfFolders } from "../project/hadoop/settings.js";
import { packagePath } from "../project/package.js";
import { writeJar } from "../project/toolchain/jar.js";
import { withUtf8 } from "../project/tools.js";
import type { Plan } from "../protocol/plan.js";
import { driverCommand, type Command } from "./command.js";
import { printProperties, sparkConf, type Conf } from "./conf.js";
import { javaOptions } from "./java-options.js";
import type { DriverSpec, Program, View } from "./spec.js";

export const EVENTS_FILE = "events.jsonl";

/** A driver's Spark settings and JVM options. */
export function driverConf(
  spec: DriverSpec,
  scratch: string,
  shippedJars: string[],
): { conf: Conf; options: string[] } {
  const { settings, program, master } = spec;
  const { entry } = program;
  const options = javaOptions(settings, program.javaOptions ?? [], scratch, spec.site);
  const conf = sparkConf({
    settings,
    kind: spec.plan.kind,
    isRemote: master.remote !== undefined,
    site: spec.site,
    scratch,
    driverHost: spec.driverHost,
    classPath: [
      ...new Set(
        [program.first ?? [], program.startUpResources ?? [], program.code, program.jars].flat(),
      ),
    ],
    projectCode: program.code,
    plugins: program.plugins,
    javaOptions: options,
    shippedJars,
    python: "python" in entry ? entry.python.executable : undefined,
    isPythonLocal: master.url.startsWith("k8s:"),
  });
  return { conf, options };
}

export async function writePlan(
  { settings, program, ...spec }: DriverSpec,
  scratch: string,
  view: View = (text) => text,
): Promise<void> {
  const plan: Plan = {
    ...spec.plan,
    project: settings.project,
    scratch,
    inject: settings.inject,
    steps: settings.steps,
    reportLeaks: settings.reportLeaks,
    keepLeaks: settings.keepLeaks,
    supplied: "python" in program.entry ? program.entry.supplied : [],
    code: program.code,
  };
  await writeFile(
    path.join(scratch, "plan.json"),
    JSON.stringify(plan, (_, value: unknown) => (typeof value === "string" ? view(value) : value)),
  );
}

/** Works out a driver's settings, and writes its plan and the code that it ships into `scratch`. */
export async function prepareFiles(
  spec: DriverSpec,
  scratch: string,
  view: View,
): Promise<{ conf: Conf; options: string[] }> {
  const { program, master } = spec;
  const shipped = master.embedded ? [] : await stageJars(program, path.join(scratch, "jars"));
  await writePlan(spec, scratch, view);
  if ("python" in program.entry) {
    const script = packagePath("python-shim/sparkdtc/runner/launch.py");
    await copyFile(script, path.join(scratch, "launch.py"));
  }
  return driverConf(spec, scratch, shipped);
}

/** Writes all that one spark-submit needs into `scratch`, and gives its command line. */
export async function prepareSubmission(
  spec: DriverSpec,
  scratch: string,
  view: View = (text) => text,
): Promise<Command> {
  const { settings, program, master } = spec;
  const inScratch = (name: string): string => path.join(scratch, name);
  const { conf, options } = await prepareFiles(spec, scratch, view);
  await writeFile(inScratch("spark.properties"), printProperties(conf, view), { mode: 0o600 });
  await createEventLogFolder(conf, settings.project);
  const files = {
    scratch,
    properties: inScratch("spark.properties"),
    script: inScratch("launch.py"),
    plan: inScratch("plan.json"),
  };
  const hadoopFolders = hadoopConfFolders(spec.env);
  const launch = { program, master, conf, javaOptions: options, files, hadoopFolders, view };
  const command = await driverCommand(launch);
  return {
    ...command,
    env: { ...driverEnvironment(spec), ...command.env, HARNESS_EVENTS: inScratch(EVENTS_FILE) },
  };
}

export function driverEnvironment({
  master,
  settings,
  program,
  ...spec
}: DriverSpec): NodeJS.ProcessEnv {
  const { entry } = program;
  const env = { ...spec.env, ...program.env };
  const pythonPath = "python" in entry ? [...entry.supplied, env.PYTHONPATH] : [env.PYTHONPATH];
  return {
    ...withUtf8(env),
    SPARK_HOME: program.spark?.home ?? env.SPARK_HOME,
    // The driver has another working directory.
    HADOOP_CONF_DIR: env.HADOOP_CONF_DIR && path.resolve(env.HADOOP_CONF_DIR),
    YARN_CONF_DIR: env.YARN_CONF_DIR && path.resolve(env.YARN_CONF_DIR),
    TZ: settings.timeZone ?? env.TZ,
    HARNESS_UPDATE_SNAPSHOTS: settings.updateSnapshots ? "1" : undefined,
    // Spares Spark from resolving the host's name, which is slow or fails on many laptops.
    SPARK_LOCAL_IP: env.SPARK_LOCAL_IP || spec.driverHost,
    // Either would send the tests to a Spark Connect server, not to the master that was chosen.
    SPARK_REMOTE: undefined,
    SPARK_CONNECT_MODE_ENABLED: undefined,
    PYTHONPATH: pythonPath.filter(Boolean).join(path.delimiter) || undefined,
    // Stale bytecode is looked for beside the sources only.
    PYTHONPYCACHEPREFIX: undefined,
    PWD: program.folder,
    HARNESS_DAEMON_HOME: undefined,
    HARNESS_COMMAND_PID: String(process.pid),
    HARNESS_FORCED_MASTER: master.embedded || settings.keepMaster ? undefined : master.url,
    HARNESS_REMOTE: master.remote,
  };
}

/** Packs the project's classes for executors, if it has any. */
export async function stageCode({ code }: Program, folder: string): Promise<string | undefined> {
  if (code.length === 0) return undefined;
  await writeJar(path.join(folder, "project.jar"), code);
  return path.join(folder, "project.jar");
}

/** Spark splits its list of jars at commas and needs their names to differ, so each gets a new one. */
async function stageJars(program: Program, folder: string): Promise<string[]> {
  await mkdir(folder);
  const staged = [(await stageCode(program, folder)) ?? []].flat();
  for (const [index, jar] of (program.shipped ?? program.jars).entries()) {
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
