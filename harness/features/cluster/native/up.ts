import os from "node:os";

import { isWorker, runningServices } from "../../../project/cluster/processes.js";
import {
  PORT_NAMES,
  readState,
  USUAL_PORTS,
  writeState,
  type ClusterState,
} from "../../../project/cluster/state.js";
import { hdfsServerJars } from "../../../project/hadoop/support.js";
import type { Settings } from "../../../project/settings/index.js";
import { requireJava } from "../../../project/toolchain/java.js";
import { findOnPath, type Setup } from "../../../project/tools.js";
import { environmentError } from "../../../protocol/errors.js";
import { choosePorts } from "../ports.js";
import { installationOf } from "../spark.js";
import type { Wishes } from "../wishes.js";
import { PORT_OWNERS, servicesOf } from "./services.js";
import { startServices } from "./start.js";
import { stopServices } from "./stop.js";

const CEPH_PROGRAMS = [
  ...["ceph", "ceph-authtool", "monmaptool", "ceph-mon", "ceph-osd"],
  ...["radosgw", "radosgw-admin"],
];
const DEFAULT_WORKERS = 2;
const DEFAULT_MEMORY_MB = 2048;

/** Brings the cluster to what is wished, touching no service that is already as it should be. */
export async function bringUp(
  setup: Setup,
  settings: Settings,
  folder: string,
  wishes: Wishes,
): Promise<void> {
  const before = readState(folder);
  const running = runningServices(folder, before);
  const current = running.size > 0 ? before : undefined;
  const ceph = wishes.ceph ?? current?.ceph ?? false;
  if (ceph) requireCeph(setup.env);
  await requireJava(setup);

  const held = PORT_NAMES.filter((name) => running.has(PORT_OWNERS[name]));
  const ports = await choosePorts(PORT_NAMES, {
    demanded: wishes.ports,
    // The usual ports are left to the user's main cluster.
    preferred: before?.ports ?? (setup.env.HARNESS_CLUSTER_DIR ? {} : USUAL_PORTS),
    held: Object.fromEntries(held.map((name) => [name, before?.ports[name]])),
  });
  const count = wishes.workers ?? current?.workers.count ?? DEFAULT_WORKERS;
  const share = Math.max(1, Math.floor(os.availableParallelism() / count));
  const workers = {
    count,
    cores: wishes.workerCores ?? current?.workers.cores ?? share,
    memoryMb: wishes.workerMemoryMb ?? current?.workers.memoryMb ?? DEFAULT_MEMORY_MB,
  };
  const spark = await sparkFor(setup, settings, wishes.sparkVersion, current?.spark);
  const hadoopJars = await hdfsServerJars(setup);

  const state: ClusterState = { formatVersion: 1, spark, ports, workers, ceph, pids: {} };
  for (const { name } of servicesOf(folder, state)) {
    const pid = running.get(name);
    if (pid !== undefined && current && !isOutdated(name, current, state)) state.pids[name] = pid;
  }
  // This also ends what a dead service left behind, such as its executors.
  await stopServices(folder, (name) => !(name in state.pids));
  writeState(folder, state);
  await startServices(setup, { folder, state, hadoopJars, timeoutSeconds: wishes.timeoutSeconds });
}

/** Whether a running service was started with something that no longer holds. */
function isOutdated(service: string, was: ClusterState, is: ClusterState): boolean {
  if (isWorker(service)) {
    const resized = (["cores", "memoryMb"] as const).some((n) => was.workers[n] !== is.workers[n]);
    // A worker whose master died gives up for good after a while, so it does not outlive it here.
    return resized || !("master" in is.pids);
  }
  if (service === "master") return was.spark.home !== is.spark.home;
  if (service === "datanode") return !("namenode" in is.pids);
  return service.startsWith("ceph-") && was.ports["ceph-mon"] !== is.ports["ceph-mon"];
}

async function sparkFor(
  setup: Setup,
  settings: Settings,
  asked: string | undefined,
  running: ClusterState["spark"] | undefined,
): Promise<ClusterState["spark"]> {
  if (running && (asked ?? running.version) === running.version) return running;
  const { home, version, scalaVersion } = await installationOf(setup, settings, asked);
  return { home, version, scalaVersion };
}

function requireCeph(env: NodeJS.ProcessEnv): void {
  const missing = CEPH_PROGRAMS.filter((name) => findOnPath(name, env) === undefined);
  if (missing.length === 0) return;
  throw environmentError(
    "CEPH_NOT_FOUND",
    `Ceph is not installed: PATH has no ${missing.join(", ")}. On Debian or Ubuntu, install the ` +
      "packages ceph-mon, ceph-osd and radosgw; or leave out --ceph.",
  );
}
