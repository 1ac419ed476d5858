import path from "node:path";

import { clusterFolder } from "../../project/cluster-state.js";
import { withLock } from "../../project/lock.js";
import { resolveSettings } from "../../project/settings.js";
import type { Setup } from "../../project/tools.js";
import type { ClusterDocument } from "../../protocol/cluster.js";
import { usageError } from "../../protocol/errors.js";
import { claimFolder, deleteData, isClaimed } from "./folder.js";
import { downDocument, inspect } from "./status.js";
import { stopServices } from "./stop.js";
import { statusLines } from "./text.js";
import { bringUp } from "./up.js";
import { readWishes } from "./wishes.js";

type Flags = Record<string, unknown>;

export interface Answer {
  document: ClusterDocument;
  lines: string[];
}

export const actions = {
  async up(setup, flags) {
    if (!flags.native) {
      throw usageError(
        "NATIVE_NEEDED",
        "This release has no Docker Compose stack, so --native is needed. Run " +
          '"harness cluster up --native" to start the services as plain processes.',
      );
    }
    const wishes = readWishes(flags);
    const { project, python, offline } = flags;
    const settings = await resolveSettings({ project, python, offline }, setup.env);
    const folder = clusterFolder(setup.env);
    claimFolder(folder);
    await alone(setup, folder, () =>
      bringUp({ ...setup, offline: settings.offline }, settings, folder, wishes),
    );
    return describe(folder);
  },

  status: (setup) => describe(clusterFolder(setup.env)),

  async down(setup, flags) {
    const folder = clusterFolder(setup.env);
    const stop = (): Promise<void> => stopServices(folder, () => true);
    let data = "";
    if (isClaimed(folder)) {
      await alone(setup, folder, async () => {
        await stop();
        if (flags.deleteData) deleteData(folder);
      });
      data = flags.deleteData ? " Its data is deleted." : ` Its data is kept in ${folder}.`;
    } else {
      // The folder may have been deleted under a running cluster.
      await stop();
    }
    return { document: downDocument(folder), lines: [`The cluster is down.${data}`] };
  },
} satisfies Record<string, (setup: Setup, flags: Flags) => Promise<Answer>>;

function alone(setup: Setup, folder: string, work: () => Promise<void>): Promise<void> {
  return withLock(setup, path.join(folder, "lock"), "starting or stopping the cluster", work);
}

async function describe(folder: string): Promise<Answer> {
  const document = await inspect(folder);
  return { document, lines: statusLines(document) };
}
