import { allHomes, type DaemonRecord, type Home } from "./home.js";
import { endDaemon, isRunning } from "./process.js";

export interface Resident {
  home: Home;
  record: DaemonRecord;
}

/** Each holds about a gigabyte. */
const MAX_IDLE = 5;
/** Until then, the next run in its project can still say why a daemon has gone. */
const KEEP_ENDED_MS = 3600 * 1000;

/** This user's running daemons, the last used first. */
export function residents(env: NodeJS.ProcessEnv): Resident[] {
  const found = allHomes(env).flatMap((home) => {
    const record = home.read();
    return record && isRunning(home, record.pid) ? [{ home, record }] : [];
  });
  return found.sort((one, other) => other.record.usedAt - one.record.usedAt);
}

/** Ends it unless a command is using it. The next run in its project shows `reason`. */
export async function dismiss({ home, record }: Resident, reason?: string): Promise<boolean> {
  const release = home.claim();
  if (release === undefined) return false;
  try {
    // Another command may have put a new daemon there since the record was read.
    await endDaemon(home, home.read()?.pid ?? record.pid);
    if (reason === undefined) home.remove();
    else home.retire(reason);
    return true;
  } finally {
    release();
  }
}

/** Before a daemon starts: ends those that were used longest ago, and removes what the dead left. */
export async function makeRoom(env: NodeJS.ProcessEnv): Promise<void> {
  const idle = residents(env).filter(({ home }) => !home.isClaimed());
  const reason = `more than ${MAX_IDLE} drivers and compilers were idle`;
  await Promise.all(idle.slice(MAX_IDLE).map((one) => dismiss(one, reason)));
  for (const home of allHomes(env)) {
    const isKept = (record = home.read()): boolean =>
      record !== undefined &&
      (isRunning(home, record.pid) || Date.now() - record.usedAt < KEEP_ENDED_MS);
    const release = isKept() ? undefined : home.claim();
    if (release && !isKept()) home.remove();
    release?.();
  }
}

/** Ends the idle drivers that hold cores of a cluster. A driver is never worth failing for. */
export async function freeCluster(
  env: NodeJS.ProcessEnv,
  master: string,
  reason: string,
): Promise<void> {
  const spelling = (url = ""): string => url.replace("//localhost:", "//127.0.0.1:");
  try {
    const holders = residents(env).filter(
      (one) => spelling(one.record.master) === spelling(master),
    );
    await Promise.all(holders.map((one) => dismiss(one, reason)));
  } catch {
    // With no usable folder for daemons, there are none.
  }
}
