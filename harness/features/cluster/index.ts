import path from "node:path";

import { containers } from "../../project/cluster/compose.js";
import { runningCluster } from "../../project/cluster/own.js";
import { clusterFolder } from "../../project/cluster/state.js";
import { freeCluster } from "../../project/daemon/fleet.js";
import { withLock } from "../../project/disk/lock.js";
import type { Given } from "../../project/settings/flag-values.js";
import { resolveSettings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import type { ClusterDocument } from "../../protocol/cluster.js";
import { ExitCode, usageError } from "../../protocol/errors.js";
import type { Answer } from "../../report/answer.js";
import { composeDown, requireCompose } from "./compose/command.js";
import { inspectCompose, isComposeRunning } from "./compose/status.js";
import { composeUp } from "./compose/up.js";
import { downDocument } from "./document.js";
import { claimFolder, deleteData, isClaimed } from "./folder.js";
import { inspectNative, isNativeRunning } from "./native/status.js";
import { stopServices } from "./native/stop.js";
import { bringUp } from "./native/up.js";
import { statusLines } from "./text.js";
import { readWishes } from "./wishes.js";

export const actions = {
  async up(given, flags) {
    const wishes = readWishes(flags);
    const { project, python, offline } = flags;
    const settings = await resolveSettings({ project, python, offline }, given.env);
    const setup = { ...given, offline: settings.offline };
    const folder = clusterFolder(setup.env);
    if (flags.native ? isComposeRunning(setup.env) : isNativeRunning(folder)) {
      const [now, flag] = flags.native ? ["in containers", "Leave out"] : ["natively", "Add"];
      throw usageError(
        "CLUSTER_RUNNING",
        `The cluster is running ${now}. ${flag} --native, or first run "harness cluster down".`,
      );
    }
    const compose = flags.native ? undefined : await requireCompose(setup);
    claimFolder(folder);
    await alone(setup, folder, () =>
      compose
        ? composeUp(setup, compose, { settings, folder, wishes })
        : bringUp(setup, settings, folder, wishes),
    );
    return describe(setup.env, flags);
  },

  status: (setup, flags) => describe(setup.env, flags),

  async down(setup, flags) {
    const folder = clusterFolder(setup.env);
    const deletes = Boolean(flags.deleteData);
    const master = runningCluster(setup.env)?.master;
    if (master) await freeCluster(setup.env, master, "its cluster went down");
    const wasNative = Boolean(flags.native) || isNativeRunning(folder);
    const hadContainers = !flags.native && containers(setup.env).length > 0;
    // Each kind has data of its own, and only that of the kind that was meant may go.
    const wasCompose = !flags.native && isComposeRunning(setup.env);
    if (hadContainers) {
      await composeDown(await requireCompose(setup), deletes && (wasCompose || !wasNative));
    } else if (deletes && !wasNative) {
      const compose = await requireCompose(setup).catch(() => undefined);
      if (compose) await composeDown(compose, true);
    }

    const stop = (): Promise<void> => stopServices(folder, () => true);
    if (isClaimed(folder)) {
      await alone(setup, folder, async () => {
        await stop();
        if (deletes && (wasNative || !wasCompose)) deleteData(folder);
      });
    } else {
      // The folder may have been deleted under a running cluster.
      await stop();
    }
    const kind = hadContainers && !wasNative ? "compose" : "native";
    const place = kind === "compose" ? "Docker's volumes" : folder;
    const data = deletes ? " Its data is deleted." : ` Its data is kept in ${place}.`;
    const line = `The cluster is down.${hadContainers || isClaimed(folder) ? data : ""}`;
    return { document: downDocument(kind, folder), lines: [line] };
  },
} satisfies Record<string, (setup: Setup, flags: Given) => Promise<Answer<ClusterDocument>>>;

function alone(setup: Setup, folder: string, work: () => Promise<void>): Promise<void> {
  return withLock(setup, path.join(folder, "lock"), "starting or stopping the cluster", work);
}

async function describe(env: NodeJS.ProcessEnv, flags: Given): Promise<Answer<ClusterDocument>> {
  const folder = clusterFolder(env);
  const isNative = flags.native || isNativeRunning(folder) || containers(env).length === 0;
  const document = await (isNative ? inspectNative(folder) : inspectCompose(env));
  const exitCode = document.status === "degraded" ? ExitCode.environment : ExitCode.passed;
  return { document, lines: statusLines(document), exitCode };
}
