import { copyFile, mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import type { Home } from "../../project/daemon/home.js";
import type { DaemonWish } from "../../project/daemon/lease.js";
import type { DaemonCommand } from "../../project/daemon/process.js";
import { withFastStart } from "../fast-start/index.js";
import { EVENTS_FILE, prepareSubmission, type DriverSpec } from "../submission.js";
import { startUpFacts, startUpResources } from "./facts.js";

/** Where a driver that was asked for by its forerunner takes up the work. */
export const RESUME = "HARNESS_RESUME";

/** The warm driver that can do what `spec` asks. */
export function wishFor(spec: DriverSpec): DaemonWish {
  const { settings, master, program } = spec;
  const isPython = "python" in program.entry;
  const module = path.relative(settings.project, program.folder);
  return {
    project: settings.project,
    role: "driver",
    name: [isPython ? "Python" : "JVM", module].filter(Boolean).join(" "),
    master: master.url,
    idleSeconds: settings.idleTimeout,
    facts: (home) => startUpFacts(withoutCode(spec, home), program.code, home.folder),
    command: (home) => commandFor(spec, home),
  };
}

/** The project's classes come with each plan, so that the JVM is not bound to one version of them. */
function withoutCode(spec: DriverSpec, home: Home): DriverSpec {
  const { program } = spec;
  const env = { ...program.env };
  delete env[RESUME];
  const isJvm = "mainClass" in program.entry;
  const plugins = isJvm && program.spark ? ["org.apache.spark.sql.dtc.runner.CodePlugin"] : [];
  return {
    ...spec,
    program: {
      ...program,
      env,
      code: [],
      startUpResources: isJvm ? home.file("resources") : undefined,
      plugins: [...plugins, ...program.plugins],
    },
  };
}

async function commandFor(spec: DriverSpec, home: Home): Promise<DaemonCommand> {
  await writeFile(home.file(EVENTS_FILE), "");
  await mkdir(home.file("resources"));
  for (const file of startUpResources(spec.program.code).reverse()) {
    await copyFile(file, path.join(home.file("resources"), path.basename(file)));
  }
  const started = await withFastStart(withoutCode(spec, home), [home.file("resources")]);
  const command = await prepareSubmission(started, home.folder);
  const env = { ...command.env, HARNESS_COMMAND_PID: undefined };
  return { ...command, env, cwd: spec.program.folder };
}
