import {
  COMPOSE_PORTS,
  composePorts,
  containers,
  portVariable,
  refreshContainers,
  running,
} from "../../../project/cluster/compose.js";
import type { Settings } from "../../../project/settings/index.js";
import { lastLines, runTool, type Setup } from "../../../project/tools.js";
import { environmentError } from "../../../protocol/errors.js";
import { CEPH_SERVICES } from "../document.js";
import { choosePorts } from "../ports.js";
import { projectVersion } from "../spark.js";
import type { Wishes } from "../wishes.js";
import { readChoices, writeChoices } from "./choices.js";
import type { Compose } from "./command.js";
import { hasCeph, isComposeRunning } from "./status.js";

const PREFIX = "HARNESS_CLUSTER_";
/** For a worker's own JVM, and for what an executor and its Python need beside the heap. */
const OVERHEAD_MB = 640;

/** Brings the containers to what is wished. Compose leaves alone those that are as they should be. */
export async function composeUp(
  setup: Setup,
  compose: Compose,
  { settings, folder, wishes }: { settings: Settings; folder: string; wishes: Wishes },
): Promise<void> {
  const { env } = setup;
  const before = readChoices(folder);
  const ports = await portsFor(env, wishes, before?.ports);
  const baseImage = wishes.baseImage ?? env[`${PREFIX}BASE_IMAGE`] ?? before?.baseImage;
  const version = await sparkVersionFor(setup, settings, wishes);
  const ceph = wishes.ceph ?? hasCeph(env);
  const variables = {
    ...Object.fromEntries(Object.entries(ports).map(([name, port]) => [portVariable(name), port])),
    ...workerVariables(env, wishes),
    SPARK_VERSION: version,
    BASE_IMAGE: baseImage,
  };
  const given = Object.fromEntries(
    Object.entries(variables).flatMap(([name, value]) =>
      value ? [[PREFIX + name, `${value}`]] : [],
    ),
  );
  const profile = ceph ? ["--profile", "ceph"] : [];

  const images = [`spark-${version}`, ...(ceph ? ["ceph-16"] : [])];
  const tags = images.map((tag) => `spark-dtc-harness:${tag}`);
  const isBuilt = (await runTool(setup, "docker", ["image", "inspect", ...tags])).ok;
  if (!isBuilt || wishes.rebuild || wishes.baseImage !== undefined) {
    if (setup.offline)
      throw failure("The image is not built, and --offline forbids a download", "");
    setup.progress(`Building ${tags.join(" and ")}, which takes some minutes`);
    const built = await compose([...profile, "build"], given);
    if (!built.ok) throw failure("The cluster's image could not be built", built.output);
  }
  writeChoices(folder, { ports, baseImage });
  if (!ceph && hasCeph(env)) await compose(["rm", "--stop", "--force", ...CEPH_SERVICES], given);

  setup.progress("Starting the containers");
  const wait = ["--detach", "--wait", "--wait-timeout", String(wishes.timeoutSeconds)];
  const started = await compose([...profile, "up", "--no-build", ...wait], given);
  const sick = refreshContainers(env).find(({ state }) => !["healthy", "waiting"].includes(state));
  if (started.ok) return;
  const log = sick ? `. "docker logs ${sick.name}" may say why` : "";
  throw failure(`The cluster did not turn healthy${log}`, started.output);
}

function portsFor(
  env: NodeJS.ProcessEnv,
  wishes: Wishes,
  before: Record<string, number> | undefined,
): Promise<Record<string, number>> {
  const names = Object.keys(COMPOSE_PORTS);
  const fromVariables = names.flatMap((name) => {
    const port = Number(env[PREFIX + portVariable(name)]);
    return port ? [[name, port] as const] : [];
  });
  return choosePorts(names, {
    demanded: { ...Object.fromEntries(fromVariables), ...wishes.ports },
    // The usual ports are left to the user's main cluster.
    preferred: before ?? (env.HARNESS_CLUSTER_DIR ? {} : COMPOSE_PORTS),
    held: isComposeRunning(env) ? composePorts(env) : {},
  });
}

/** What is left out stays as it is on a cluster that is up. */
function workerVariables(
  env: NodeJS.ProcessEnv,
  { workers, workerCores, workerMemoryMb }: Wishes,
): Record<string, string | number | undefined> {
  const own = containers(env).filter(({ service }) => service === "worker");
  const now = isComposeRunning(env) ? own : [];
  const memory =
    (workerMemoryMb && `${workerMemoryMb}m`) ??
    env[`${PREFIX}WORKER_MEMORY`] ??
    now[0]?.env.WORKER_MEMORY;
  const megabytes = Number(/^(\d+)m$/.exec(String(memory))?.[1]);
  return {
    WORKERS: workers ?? env[`${PREFIX}WORKERS`] ?? now.length,
    WORKER_CORES: workerCores ?? env[`${PREFIX}WORKER_CORES`] ?? now[0]?.env.WORKER_CORES,
    WORKER_MEMORY: memory,
    WORKER_LIMIT: env[`${PREFIX}WORKER_LIMIT`] ?? (megabytes && `${megabytes + OVERHEAD_MB}m`),
  };
}

async function sparkVersionFor(setup: Setup, settings: Settings, wishes: Wishes): Promise<string> {
  const { env } = setup;
  const chosen =
    wishes.sparkVersion ??
    env[`${PREFIX}SPARK_VERSION`] ??
    running(env, "master")[0]?.env.SPARK_VERSION;
  return chosen || projectVersion(setup, settings);
}

function failure(cause: string, output: string): Error {
  const said = output && ` Docker Compose said:\n${lastLines(output, 12)}`;
  return environmentError("CLUSTER_NOT_STARTED", `${cause}.${said}`);
}
