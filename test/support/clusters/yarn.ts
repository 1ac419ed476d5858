import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { execa } from "execa";

import { hdfsServerJars, PINNED_HADOOP } from "../../../harness/project/hadoop/support.js";
import { requireJava } from "../../../harness/project/toolchain/java.js";
import { resolveJars } from "../../../harness/project/toolchain/maven.js";
import { siteFile } from "../hadoop-site.js";
import { LIGHT_JVM } from "../harness.js";
import { quietSetup } from "../setup.js";
import { freePort } from "./standalone.js";

export interface YarnApplication {
  id: string;
  name: string;
  state: string;
  finalStatus: string;
}

export interface Yarn {
  /** For HADOOP_CONF_DIR. */
  confDir: string;
  /** As the resource manager's own API lists them, oldest first. */
  applications(): Promise<YarnApplication[]>;
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 300_000;
const SERVERS = {
  resourcemanager: "org.apache.hadoop.yarn.server.resourcemanager.ResourceManager",
  nodemanager: "org.apache.hadoop.yarn.server.nodemanager.NodeManager",
};
const LOG4J = `log4j.rootLogger=INFO,out
log4j.appender.out=org.apache.log4j.ConsoleAppender
log4j.appender.out.layout=org.apache.log4j.SimpleLayout
`;

/** A real resource manager and one node manager with 6 GB, on loopback, over the given HDFS. */
export async function startYarn(defaultFs: string): Promise<Yarn> {
  const setup = quietSetup();
  const java = await requireJava(setup);
  const folder = await mkdtemp(path.join(os.tmpdir(), "harness-yarn-"));
  const confDir = path.join(folder, "conf");
  const web = await writeSettings(folder, defaultFs);
  await writeFile(path.join(folder, "log4j.properties"), LOG4J);

  const stops: (() => Promise<unknown>)[] = [];
  async function stop() {
    for (const end of stops.toReversed()) await end();
    if (!process.env.HARNESS_TEST_KEEP) await rm(folder, { recursive: true, force: true });
  }
  async function ask<Answer>(what: string): Promise<Answer> {
    return (await (await fetch(`http://${web}/ws/v1/cluster/${what}`)).json()) as Answer;
  }
  async function applications() {
    const { apps } = await ask<{ apps?: { app?: YarnApplication | YarnApplication[] } }>("apps");
    return [apps?.app ?? []].flat().sort((a, b) => a.id.localeCompare(b.id));
  }

  try {
    let hasDied = false;
    const classPath = [confDir, folder];
    for (const name of [...Object.keys(SERVERS), "timelineservice"]) {
      const artifact = `org.apache.hadoop:hadoop-yarn-server-${name}:${PINNED_HADOOP}`;
      classPath.push(path.join(path.dirname((await resolveJars(setup, artifact))[0] ?? ""), "*"));
    }
    classPath.push(...(await hdfsServerJars(setup)));
    for (const [name, main] of Object.entries(SERVERS)) {
      const log = { file: path.join(folder, `${name}.log`) };
      const options = [
        "-Xmx384m",
        ...LIGHT_JVM.split(" "),
        "--add-opens=java.base/java.lang=ALL-UNNAMED",
      ];
      const daemon = execa(java.executable, [...options, main], {
        cwd: folder,
        env: {
          CLASSPATH: classPath.join(path.delimiter),
          // Containers inherit these.
          JAVA_HOME: path.dirname(path.dirname(java.executable)),
          JAVA_TOOL_OPTIONS: LIGHT_JVM,
          SPARK_LOCAL_IP: "127.0.0.1",
        },
        stdin: "ignore",
        stdout: log,
        stderr: { ...log, append: true },
        buffer: false,
        reject: false,
        forceKillAfterDelay: 20_000,
      });
      void daemon.then(() => (hasDied = true));
      stops.push(() => (daemon.kill(), daemon));
    }
    for (const deadline = Date.now() + START_TIMEOUT_MS; !hasDied && Date.now() < deadline;) {
      type Metrics = { clusterMetrics: { activeNodes: number } };
      const metrics = await ask<Metrics>("metrics").catch(() => undefined);
      if (metrics?.clusterMetrics.activeNodes) return { confDir, applications, stop };
      await sleep(500);
    }
    const logs = Object.keys(SERVERS).map((name) => readFile(path.join(folder, `${name}.log`)));
    const ends = (await Promise.all(logs)).map((log) => log.toString().slice(-4000));
    throw new Error(`YARN did not start:\n${ends.join("\n\n")}`);
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Gives the address of the resource manager's web API. */
async function writeSettings(folder: string, defaultFs: string): Promise<string> {
  const addresses: Record<string, string> = {};
  for (const name of [
    ...["", "scheduler.", "resource-tracker.", "admin.", "webapp."].map(
      (part) => `yarn.resourcemanager.${part}address`,
    ),
    ...["", "localizer.", "webapp."].map((part) => `yarn.nodemanager.${part}address`),
  ]) {
    addresses[name] = `127.0.0.1:${await freePort()}`;
  }
  const queue = "yarn.scheduler.capacity";
  const files = {
    "core-site.xml": { "fs.defaultFS": defaultFs },
    "hdfs-site.xml": { "dfs.replication": "1" },
    "capacity-scheduler.xml": {
      [`${queue}.root.queues`]: "default",
      [`${queue}.root.default.capacity`]: "100",
      [`${queue}.maximum-am-resource-percent`]: "1",
    },
    "yarn-site.xml": {
      ...addresses,
      "yarn.resourcemanager.hostname": "127.0.0.1",
      "yarn.nodemanager.hostname": "127.0.0.1",
      "yarn.nodemanager.bind-host": "127.0.0.1",
      "yarn.nodemanager.local-dirs": path.join(folder, "local"),
      "yarn.nodemanager.log-dirs": path.join(folder, "logs"),
      "yarn.nodemanager.resource.memory-mb": "6144",
      // Above what the node has, so that an application can be accepted and never placed.
      "yarn.scheduler.maximum-allocation-mb": "32768",
      // Only for this long does YARN hold to that limit, and not to its largest node's.
      "yarn.resourcemanager.work-preserving-recovery.scheduling-wait-ms": "86400000",
      "yarn.nodemanager.disk-health-checker.enable": "false",
      "yarn.nodemanager.env-whitelist": "JAVA_HOME,JAVA_TOOL_OPTIONS,SPARK_LOCAL_IP,PATH,LANG",
    },
  };
  await mkdir(path.join(folder, "conf"));
  for (const [file, settings] of Object.entries(files)) {
    await writeFile(path.join(folder, "conf", file), siteFile(settings));
  }
  return addresses["yarn.resourcemanager.webapp.address"] ?? "";
}
