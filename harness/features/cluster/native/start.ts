import { spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { portVariable } from "../../../project/cluster/compose.js";
import { markOf, runningServices } from "../../../project/cluster/processes.js";
import { CLUSTER_HOST, writeState, type ClusterState } from "../../../project/cluster/state.js";
import { packagePath } from "../../../project/package.js";
import { lineOf } from "../../../project/toolchain/versions.js";
import { lastLines, throwIfInterrupted, withUtf8, type Setup } from "../../../project/tools.js";
import { environmentError, messageOf } from "../../../protocol/errors.js";
import { logOf, servicesOf, type Service } from "./services.js";
import { stopServices } from "./stop.js";

const POLL_MS = 400;
/** Executors inherit a worker's variables. The rest of one shell's must not reach every later run. */
const INHERITED =
  /^(PATH|HOME|USER|LOGNAME|LANG|LC_\w+|TZ|TMPDIR|JAVA_HOME|JAVA_TOOL_OPTIONS|LD_LIBRARY_PATH|AWS_EC2_METADATA_DISABLED)$/;

export interface Launch {
  folder: string;
  state: ClusterState;
  hadoopJars: string[];
  timeoutSeconds: number;
}

/** Starts what is not running and waits until all is healthy. If that fails, ends what it started. */
export async function startServices(setup: Setup, launch: Launch): Promise<void> {
  const { folder, state, timeoutSeconds } = launch;
  const running = runningServices(folder, state);
  const started = new Set<string>();
  const endings = new Map<string, string>();
  const problems = new Map<string, string>();
  const deadline = Date.now() + timeoutSeconds * 1000;
  let waiting = servicesOf(folder, state);
  try {
    while (waiting.length > 0) {
      const due = waiting.filter(({ after }) => !waiting.some(({ name }) => name === after));
      for (const service of due.filter(({ name }) => !running.has(name) && !started.has(name))) {
        started.add(service.name);
        start(setup, launch, service, (ending) => endings.set(service.name, ending));
      }
      setup.progress(`Waiting for ${due.map(({ name }) => name).join(", ")}`);
      await Promise.all(
        due.map(async (service) => {
          try {
            await service.check();
            waiting = waiting.filter((other) => other !== service);
          } catch (error) {
            problems.set(service.name, messageOf(error));
          }
        }),
      );
      throwIfInterrupted(setup.signal);
      for (const [name, ending] of endings) throw failure(folder, name, ending);
      const late = due.find((service) => waiting.includes(service));
      if (late === undefined) continue;
      if (Date.now() > deadline) {
        const cause = `was not healthy after ${timeoutSeconds} s (${problems.get(late.name)})`;
        throw failure(folder, late.name, cause, " On a slow machine, raise --startup-timeout.");
      }
      await sleep(POLL_MS);
    }
  } catch (error) {
    await stopServices(folder, (name) => started.has(name));
    throw error;
  }
}

function start(setup: Setup, launch: Launch, service: Service, ended: (how: string) => void): void {
  const { folder, state } = launch;
  const [script, ...args] = service.command;
  const file = logOf(folder, service.name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  if (fs.existsSync(file)) fs.renameSync(file, `${file}.1`);
  const log = fs.openSync(file, "a");
  try {
    const child = spawn("bash", [packagePath(`cluster/${script}`), ...args], {
      cwd: folder,
      env: { ...variables(setup.env, launch), ...markOf(folder, service.name) },
      detached: true,
      stdio: ["ignore", log, log],
    });
    child.once("error", (error) => ended(`could not be started (${error.message})`));
    child.once("exit", (code, signal) => ended(`ended with ${signal ?? `exit code ${code}`}`));
    child.unref();
    if (child.pid !== undefined) state.pids[service.name] = child.pid;
    writeState(folder, state);
  } finally {
    fs.closeSync(log);
  }
}

function variables(env: NodeJS.ProcessEnv, launch: Launch): NodeJS.ProcessEnv {
  const { spark, ports, workers } = launch.state;
  const portVariables = Object.entries(ports).map(([name, port]): [string, string] => [
    portVariable(name),
    String(port),
  ]);
  return {
    ...withUtf8(Object.fromEntries(Object.entries(env).filter(([name]) => INHERITED.test(name)))),
    ...Object.fromEntries(portVariables),
    CLUSTER_HOST,
    CLUSTER_DATA: path.join(launch.folder, "data"),
    SPARK_HOME: spark.home,
    SPARK_SCALA_VERSION: lineOf(spark.scalaVersion),
    HADOOP_JARS: launch.hadoopJars.join(path.delimiter),
    WORKER_CORES: String(workers.cores),
    WORKER_MEMORY: `${workers.memoryMb}m`,
  };
}

function failure(folder: string, service: string, cause: string, advice = ""): Error {
  const log = logOf(folder, service);
  const lines = fs.existsSync(log) ? fs.readFileSync(log, "utf8").split("\n") : [];
  const tail = lastLines(lines.filter((line) => !/^\s+at /.test(line)).join("\n"), 10);
  return environmentError(
    "CLUSTER_NOT_STARTED",
    `The cluster's ${service} ${cause}, so what this command started was stopped again.${advice} ` +
      `See ${log}${tail ? `, which ends:\n${tail}` : "."}`,
  );
}
