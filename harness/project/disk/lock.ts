import { mkdir, readFile, rm, stat, utimes, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { errnoOf } from "../../protocol/errors.js";
import { isAlive } from "../processes.js";
import { throwIfInterrupted, type Setup } from "../tools.js";

const RENEW_MS = 5_000;
/** For holders whose process we cannot ask about: on another host, or with a reused id. */
const STALE_MS = 60_000;
const POLL_MS = 200;

/**
 * Keeps two runs from doing the same slow work. Two waiters may both take over a stale lock, so
 * the work must still publish its result atomically.
 */
export async function withLock<T>(
  setup: Setup,
  file: string,
  activity: string,
  work: () => Promise<T>,
): Promise<T> {
  await mkdir(path.dirname(file), { recursive: true });
  while (!(await acquire(file))) {
    throwIfInterrupted(setup.signal);
    if (await isStale(file)) {
      await rm(file, { force: true });
    } else {
      setup.progress(`Waiting for another run: ${activity}`);
      await sleep(POLL_MS);
    }
  }
  const renewal = setInterval(() => {
    utimes(file, new Date(), new Date()).catch(() => undefined);
  }, RENEW_MS);
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    await rm(file, { force: true });
  }
}

async function acquire(file: string): Promise<boolean> {
  try {
    await writeFile(file, `${process.pid} ${os.hostname()}`, { flag: "wx" });
    return true;
  } catch (error) {
    if (errnoOf(error) === "EEXIST") return false;
    throw error;
  }
}

async function isStale(file: string): Promise<boolean> {
  try {
    const [pid, host] = (await readFile(file, "utf8")).split(" ");
    if (host === os.hostname() && !isAlive(Number(pid))) return true;
    return Date.now() - (await stat(file)).mtimeMs > STALE_MS;
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return false;
    throw error;
  }
}
