import { setTimeout as sleep } from "node:timers/promises";

import { markedProcesses } from "../../../project/cluster/processes.js";
import { isAlive } from "../../../project/processes.js";
import { environmentError, errnoOf } from "../../../protocol/errors.js";

const POLL_MS = 100;
const GRACE_MS = 20_000;
const GIVE_UP_MS = 60_000;
const REAP_MS = 3_000;

/** A service goes before those that it needs in order to leave cleanly. */
const STAGES = [/^(worker-|datanode|ceph-gateway)/, /^(?!ceph-mon)/, /^/];

/** Ends the chosen services and all that they started, and returns when none of it is left. */
export async function stopServices(
  folder: string,
  isChosen: (service: string) => boolean,
): Promise<void> {
  const signalled = new Set<number>();
  for (const stage of STAGES) {
    const startMs = Date.now();
    for (;;) {
      // Looked up afresh each time, so that only a process that still has the mark is signalled.
      const left = markedProcesses(folder).filter(
        ({ service }) => isChosen(service) && stage.test(service),
      );
      if (left.length === 0) break;
      const waitedMs = Date.now() - startMs;
      if (waitedMs > GIVE_UP_MS) {
        const names = left.map(({ service, pid }) => `${service} (pid ${pid})`).join(", ");
        throw environmentError(
          "CLUSTER_NOT_STOPPED",
          `These did not end when killed: ${names}. Check for a disk that hangs, and try again.`,
        );
      }
      for (const { pid } of left) {
        if (waitedMs > GRACE_MS) signal(pid, "SIGKILL");
        else if (!signalled.has(pid)) signal(pid, "SIGTERM");
        signalled.add(pid);
      }
      await sleep(POLL_MS);
    }
  }
  // A process loses its variables a moment before its ports and locks. The wait is bounded because
  // a container may have nobody to reap it.
  const deadline = Date.now() + REAP_MS;
  while ([...signalled].some(isAlive) && Date.now() < deadline) await sleep(POLL_MS);
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (errnoOf(error) !== "ESRCH") throw error;
  }
}
