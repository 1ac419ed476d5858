import { setTimeout as sleep } from "node:timers/promises";

import { containers, refreshContainers, running } from "../../project/cluster/compose.js";
import { checkClusterSuits, clusterAt, clusterShare } from "../../project/cluster/own.js";
import { throwIfInterrupted, type Setup } from "../../project/tools.js";
import { environmentError } from "../../protocol/errors.js";
import { confOf } from "../conf.js";
import type { Fitting } from "../spec.js";

const SHARED_FOLDER_PLUGIN = "org.apache.spark.sql.dtc.runner.SharedFolderPlugin";
const POLL_MS = 1_000;

/**
 * On the user's own cluster, takes a share of the cores and lets tasks see the project's files.
 * Refuses a Spark that the cluster cannot run.
 */
export const withOwnCluster: Fitting = async (setup, target) => {
  const { settings, master, program } = target;
  const cluster = clusterAt(setup.env, master.url);
  if (cluster === undefined) return target;
  checkClusterSuits(setup.env, master.url, program.spark);
  if (cluster.kind === "compose") await awaitContainers(setup, settings.startupTimeout);
  if (program.spark === undefined) return target;
  const conf = {
    ...settings.conf,
    ...clusterShare(setup.env, master.url, settings.workers, confOf(target)),
    "spark.dtc.sharedFolder": program.folder,
  };
  return {
    ...target,
    settings: { ...settings, conf },
    program: { ...program, plugins: [...program.plugins, SHARED_FOLDER_PLUGIN] },
  };
};

/** "docker compose up" returns, or is left running, long before its services can be used. */
async function awaitContainers(setup: Setup, seconds: number): Promise<void> {
  const deadline = Date.now() + seconds * 1000;
  let all = containers(setup.env);
  // With none starting, one that waits is waiting for a service that has failed.
  for (let idle = 0; idle < 3; all = refreshContainers(setup.env)) {
    const late = all.filter(({ state }) => state === "starting" || state === "waiting");
    if (late.length === 0) break;
    idle = late.some(({ state }) => state === "starting") ? 0 : idle + 1;
    const names = [...new Set(late.map(({ service }) => service))].join(", ");
    if (Date.now() > deadline) throw notReady(`is still starting (${names}) after ${seconds} s`);
    setup.progress("Waiting for the cluster to start");
    await sleep(POLL_MS);
    throwIfInterrupted(setup.signal);
  }
  for (const service of ["driver", "worker"]) {
    if (running(setup.env, service).length === 0) throw notReady(`has no running ${service}`);
  }
}

function notReady(cause: string): Error {
  return environmentError(
    "CLUSTER_NOT_READY",
    `The cluster ${cause}. Run "harness cluster up", or use embedded Spark with --master 'local[*]'.`,
  );
}
