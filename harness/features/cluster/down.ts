import { containers } from "../../project/cluster/compose.js";
import { runningCluster } from "../../project/cluster/own.js";
import { clusterFolder } from "../../project/cluster/state.js";
import { freeCluster } from "../../project/daemon/fleet.js";
import type { Given } from "../../project/settings/flag-values.js";
import type { Setup } from "../../project/tools.js";
import type { ClusterDocument } from "../../protocol/cluster.js";
import type { Answer } from "../../report/answer.js";
import { composeDown, requireCompose } from "./compose/command.js";
import { isComposeRunning } from "./compose/status.js";
import { downDocument } from "./document.js";
import { alone, deleteData, isClaimed } from "./folder.js";
import { isNativeRunning } from "./native/status.js";
import { stopServices } from "./native/stop.js";

export interface Situation {
  isNativeNamed: boolean;
  deletes: boolean;
  isNativeRunning: boolean;
  containers: "none" | "stopped" | "running";
}

export interface Teardown {
  kind: ClusterDocument["kind"];
  stopsContainers: boolean;
  deletesVolumes: boolean;
  deletesFolder: boolean;
}

/** Each kind has data of its own. That of a kind that is down stays while the other is meant. */
export function planDown(now: Situation): Teardown {
  const isNative = now.isNativeNamed || now.isNativeRunning;
  const stopsContainers = !now.isNativeNamed && now.containers !== "none";
  const isCompose = stopsContainers && now.containers === "running";
  return {
    kind: stopsContainers && !isNative ? "compose" : "native",
    stopsContainers,
    deletesVolumes: now.deletes && (isCompose || !isNative),
    deletesFolder: now.deletes && (isNative || !isCompose),
  };
}

export async function bringDown(setup: Setup, flags: Given): Promise<Answer<ClusterDocument>> {
  const { env } = setup;
  const folder = clusterFolder(env);
  const master = runningCluster(env)?.master;
  if (master) await freeCluster(env, master, "its cluster went down");

  const [isNativeNamed, deletes] = [Boolean(flags.native), Boolean(flags.deleteData)];
  const { kind, stopsContainers, deletesVolumes, deletesFolder } = planDown({
    isNativeNamed,
    deletes,
    isNativeRunning: isNativeRunning(folder),
    containers: isNativeNamed ? "none" : stateOfContainers(env),
  });
  if (stopsContainers) {
    await composeDown(await requireCompose(setup), deletesVolumes);
  } else if (deletesVolumes) {
    const compose = await requireCompose(setup).catch(() => undefined);
    if (compose) await composeDown(compose, true);
  }
  const stop = (): Promise<void> => stopServices(folder, () => true);
  if (isClaimed(folder)) {
    await alone(setup, folder, async () => {
      await stop();
      if (deletesFolder) deleteData(folder);
    });
  } else {
    // The folder may have been deleted under a running cluster.
    await stop();
  }

  const place = kind === "compose" ? "Docker's volumes" : folder;
  const data = deletes ? " Its data is deleted." : ` Its data is kept in ${place}.`;
  const line = `The cluster is down.${stopsContainers || isClaimed(folder) ? data : ""}`;
  return { document: downDocument(kind, folder), lines: [line] };
}

function stateOfContainers(env: NodeJS.ProcessEnv): Situation["containers"] {
  if (isComposeRunning(env)) return "running";
  return containers(env).length > 0 ? "stopped" : "none";
}
