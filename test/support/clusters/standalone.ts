import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import net from "node:net";
import os from "node:os";
import path from "node:path";

import { execa } from "execa";

import { inspectPython } from "../../../harness/project/python/interpreter.js";
import { requireSpark, type InstalledSpark } from "../../../harness/project/toolchain/spark.js";
import { LIGHT_JVM, testPython } from "../harness.js";
import { quietSetup } from "../setup.js";

export interface Standalone {
  master: string;
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 180_000;

/** The Spark that the command under test will choose. */
export async function testSpark(): Promise<InstalledSpark> {
  const setup = quietSetup();
  const python = await inspectPython(setup, testPython());
  return requireSpark(setup, { python, runsPython: true });
}

/** A port on loopback that nothing listens on. */
export async function freePort(): Promise<number> {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as net.AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A real master and one worker with two cores, each a process of its own on loopback. */
export async function startStandalone(): Promise<Standalone> {
  const { home } = await testSpark();
  const folder = await mkdtemp(path.join(os.tmpdir(), "harness-standalone-"));
  const stops: (() => Promise<unknown>)[] = [];
  async function stop() {
    for (const end of stops.toReversed()) await end();
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  async function start(name: string, args: string[], ready: RegExp) {
    const daemon = execa(
      path.join(home, "bin", "spark-class"),
      [`org.apache.spark.deploy.${name}`, "--host", "127.0.0.1", "--webui-port", "0", ...args],
      {
        cwd: folder,
        env: {
          SPARK_HOME: home,
          SPARK_LOCAL_IP: "127.0.0.1",
          SPARK_LOCAL_DIRS: folder,
          SPARK_DAEMON_MEMORY: "512m",
          SPARK_DAEMON_JAVA_OPTS: "-Dspark.master.rest.enabled=false",
          // Executors inherit this from the worker.
          JAVA_TOOL_OPTIONS: LIGHT_JVM,
          PYTHONPATH: undefined,
        },
        all: true,
        buffer: false,
        reject: false,
        stdin: "ignore",
        forceKillAfterDelay: 20_000,
      },
    );
    stops.push(() => (daemon.kill(), daemon));
    return new Promise<string>((resolve, reject) => {
      let output = "";
      let found: RegExpExecArray | null = null;
      const fail = () => reject(new Error(`The ${name} did not start:\n${output}`));
      const timer = setTimeout(fail, START_TIMEOUT_MS).unref();
      void daemon.then(fail);
      daemon.all.on("data", (chunk) => {
        if (found) return;
        output += String(chunk);
        found = ready.exec(output);
        if (!found) return;
        clearTimeout(timer);
        resolve(found[1] ?? "");
      });
    });
  }

  try {
    const port = String(await freePort());
    const master = await start("master.Master", ["--port", port], /master at (spark:\S+)\n/);
    const resources = ["--cores", "2", "--memory", "2g", "--work-dir", path.join(folder, "work")];
    await start("worker.Worker", [...resources, master], /Successfully registered with master/);
    return { master, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
