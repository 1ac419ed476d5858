import { existsSync } from "node:fs";
import { copyFile, mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import type { Home } from "../../project/daemon/home.js";
import type { DaemonWish } from "../../project/daemon/lease.js";
import type { DaemonCommand } from "../../project/daemon/process.js";
import { COMPILER_OPTION } from "../fast-start/flags.js";
import { withFastStart } from "../fast-start/index.js";
import { signOfWeight } from "../fast-start/workload.js";
import type { DriverSpec } from "../spec.js";
import { EVENTS_FILE, prepareSubmission } from "../submission.js";
import { optionsOf, startUpFacts, startUpResources } from "./facts.js";

/** Where a driver that was asked for by its forerunner takes up the work. */
export const RESUME = "HARNESS_RESUME";
const RESOURCES = "resources";
/** In the folder of a driver whose JVM was set up for tests on little data. */
const LIGHT = "light";

/** The warm driver that can do what `spec` asks. */
export function wishFor(spec: DriverSpec): DaemonWish {
  const { settings, master, program } = spec;
  const isPython = "python" in program.entry;
  const module = path.relative(settings.project, program.folder);
  // Step logs need other jars, and a look at them should not cool the driver of ordinary runs.
  const purpose = program.purpose ?? (settings.steps ? "steps" : undefined);
  return {
    project: settings.project,
    role: "driver",
    name: [isPython ? "Python" : "JVM", module, purpose].filter(Boolean).join(" "),
    master: master.url,
    idleSeconds: settings.idleTimeout,
    facts: (home) => startUpFacts(withoutCode(spec, home.folder), program.code, home.folder),
    command: (home) => commandFor(spec, home),
    objection: async (home) => {
      const sign = existsSync(home.file(LIGHT)) ? await signOfWeight(settings) : undefined;
      return sign && `${sign}, so the JVM gets its optimising compiler`;
    },
  };
}

/** The project's classes come with each plan, so that the JVM is not bound to one version of them. */
function withoutCode(spec: DriverSpec, folder: string): DriverSpec {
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
      startUpResources: isJvm ? path.join(folder, RESOURCES) : undefined,
      plugins: [...plugins, ...program.plugins],
    },
  };
}

/** Fills the folder of a new warm driver, and gives what that is to be started from. */
export async function furnish(spec: DriverSpec, folder: string): Promise<DriverSpec> {
  await writeFile(path.join(folder, EVENTS_FILE), "");
  await mkdir(path.join(folder, RESOURCES));
  for (const file of startUpResources(spec.program.code).reverse()) {
    await copyFile(file, path.join(folder, RESOURCES, path.basename(file)));
  }
  return withoutCode(spec, folder);
}

async function commandFor(spec: DriverSpec, home: Home): Promise<DaemonCommand> {
  const isOurChoice = !optionsOf(spec).some((option) => COMPILER_OPTION.test(option));
  const light = isOurChoice && (await signOfWeight(spec.settings)) === undefined;
  const furnished = await furnish(spec, home.folder);
  const started = await withFastStart(furnished, [home.file(RESOURCES)], light);
  if (light && started !== furnished) await writeFile(home.file(LIGHT), "");
  const command = await prepareSubmission(started, home.folder);
  const env = { ...command.env, HARNESS_COMMAND_PID: undefined };
  return { ...command, env, cwd: spec.program.folder };
}
