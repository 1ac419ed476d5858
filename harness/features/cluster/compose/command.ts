import { containers } from "../../../project/cluster/compose.js";
import { clusterFolder, clusterId } from "../../../project/cluster/state.js";
import { packagePath } from "../../../project/package.js";
import {
  findOnPath,
  lastLines,
  runTool,
  type Setup,
  type ToolResult,
} from "../../../project/tools.js";
import { environmentError } from "../../../protocol/errors.js";

export type Compose = (args: string[], variables?: NodeJS.ProcessEnv) => Promise<ToolResult>;

const NATIVE = 'or run "harness cluster up --native", which needs no Docker.';

/** Docker Compose, set to our file and to the user's cluster. Throws unless its engine answers. */
export async function requireCompose(setup: Setup): Promise<Compose> {
  const { env } = setup;
  if (findOnPath("docker", env) === undefined) {
    throw environmentError("DOCKER_NOT_FOUND", `Docker is not on PATH. Install it, ${NATIVE}`);
  }
  const engine = await runTool(setup, "docker", ["ps", "--quiet", "--latest"]);
  if (!engine.ok) {
    const cause = lastLines(engine.output, 1);
    throw environmentError(
      "DOCKER_NOT_RUNNING",
      `Docker's engine does not answer (${cause}). Start it, ${NATIVE}`,
    );
  }
  const [program, ...first] = await composeProgram(setup);
  const suffix = env.HARNESS_CLUSTER_DIR ? `-${clusterId(clusterFolder(env))}` : "";
  const project = containers(env)[0]?.project ?? `spark-dtc-harness${suffix}`;
  const common = ["--file", packagePath("docker-compose.yml"), "--project-name", project];
  // The label must name the folder from wherever it is read.
  const folder = env.HARNESS_CLUSTER_DIR && clusterFolder(env);
  return (args, variables) =>
    runTool(setup, program, [...first, ...common, "--ansi", "never", ...args], {
      env: { HARNESS_CLUSTER_DIR: folder, ...variables },
    });
}

async function composeProgram(setup: Setup): Promise<[string, ...string[]]> {
  if ((await runTool(setup, "docker", ["compose", "version"])).ok) return ["docker", "compose"];
  const alone = await runTool(setup, "docker-compose", ["version", "--short"]);
  if (alone.ok && !alone.stdout.startsWith("1.")) return ["docker-compose"];
  throw environmentError(
    "COMPOSE_NOT_FOUND",
    `Docker has no Compose of version 2 or later. Install its plugin, ${NATIVE}`,
  );
}

export async function composeDown(compose: Compose, deletesData: boolean): Promise<void> {
  const data = deletesData ? ["--volumes"] : [];
  const { ok, output } = await compose(["--profile", "ceph", "down", "--remove-orphans", ...data]);
  if (ok) return;
  throw environmentError(
    "CLUSTER_NOT_STOPPED",
    `Docker Compose could not stop the cluster. Fix what it names, and try again:\n${lastLines(output, 5)}`,
  );
}
