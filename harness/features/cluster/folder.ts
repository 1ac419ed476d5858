import fs from "node:fs";
import path from "node:path";

import { STATE_FILE } from "../../project/cluster/state.js";
import { withLock } from "../../project/disk/lock.js";
import type { Setup } from "../../project/tools.js";
import { environmentError } from "../../protocol/errors.js";

const OWNER_FILE = ".harness-cluster";

export function isClaimed(folder: string): boolean {
  return fs.existsSync(path.join(folder, OWNER_FILE));
}

/** Makes the cluster's folder. One with other files is refused: `deleteData` could take them. */
export function claimFolder(folder: string): void {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (fs.readdirSync(folder).length > 0 && !isClaimed(folder)) {
    throw environmentError(
      "CLUSTER_FOLDER_IN_USE",
      `${folder} holds files that are not a cluster's. Point HARNESS_CLUSTER_DIR at a new or ` +
        "empty folder.",
    );
  }
  fs.writeFileSync(path.join(folder, OWNER_FILE), "");
}

export function deleteData(folder: string): void {
  for (const name of ["data", "logs", STATE_FILE]) {
    fs.rmSync(path.join(folder, name), { recursive: true, force: true });
  }
}

/** Keeps two commands from starting or stopping the cluster at once. */
export function alone(setup: Setup, folder: string, work: () => Promise<void>): Promise<void> {
  return withLock(setup, path.join(folder, "lock"), "starting or stopping the cluster", work);
}
