import { spawn, spawnSync } from "node:child_process";
import { closeSync, openSync, readFileSync } from "node:fs";
import os from "node:os";
import { setTimeout as sleep } from "node:timers/promises";

import { signalGroup } from "../processes.js";
import type { Home } from "./home.js";

export interface DaemonCommand {
  command: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  cwd: string;
}

export interface DaemonExit {
  code: number | null;
  signal: string | null;
}

/** Time for Spark's shutdown hooks to withdraw the application from the cluster. */
export const STOP_GRACE_MS = 10_000;
const POLL_MS = 20;

/**
 * The daemon outlives its parent, so a shell stays to note how it ended, and to end what it started.
 * The shell handles the signals that are meant for the daemon: were they ignored, the daemon would
 * inherit that. It removes the files of settings, which may hold secrets.
 */
const KEEPER =
  'trap : QUIT TERM; "$@"; echo $? >"$0/exit"; rm -f "$0/spark.properties" "$0/java.args"; ' +
  "kill -KILL 0";

/** Starts a process group that no terminal belongs to, and gives its id. */
export async function spawnDaemon(home: Home, daemon: DaemonCommand): Promise<number> {
  const { command, args, env, cwd } = daemon;
  const output = ["stdout", "stderr"].map((name) => openSync(home.file(name), "a"));
  try {
    const child = spawn("/bin/sh", ["-c", KEEPER, home.folder, command, ...args], {
      cwd,
      env: { ...env, HARNESS_DAEMON_HOME: home.folder },
      detached: true,
      stdio: ["ignore", ...output],
    });
    child.on("error", () => undefined).unref();
    if (child.pid === undefined) throw new Error(`Cannot start ${command} in ${cwd}.`);
    // For a moment a new process has no command line, and so would pass for dead.
    while ((child.exitCode ?? child.signalCode) === null && !isRunning(home, child.pid)) {
      await sleep(1);
    }
    return child.pid;
  } finally {
    output.forEach((descriptor) => closeSync(descriptor));
  }
}

/** The id alone proves nothing: it may have been given to another program. */
export function isRunning(home: Home, pid: number): boolean {
  if (process.platform !== "linux") {
    const { stdout } = spawnSync("ps", ["-ww", "-o", "command=", "-p", String(pid)]);
    return String(stdout).includes(` ${home.folder} `);
  }
  try {
    return readFileSync(`/proc/${pid}/cmdline`, "utf8").split("\0").includes(home.folder);
  } catch {
    return false;
  }
}

/** How a daemon that no longer runs has ended. Only SIGKILL leaves its shell no time to say. */
export function exitOf(home: Home): DaemonExit {
  const status = Number(home.text("exit") || 128 + os.constants.signals.SIGKILL);
  const signal = Object.entries(os.constants.signals).find(([, number]) => status === 128 + number);
  return signal ? { code: null, signal: signal[0] } : { code: status, signal: null };
}

export function signalDaemon(home: Home, pid: number, signal: NodeJS.Signals): void {
  if (isRunning(home, pid)) signalGroup(pid, signal);
}

/** Returns when nothing of it is left. */
export async function endDaemon(home: Home, pid: number, graceMs = STOP_GRACE_MS): Promise<void> {
  signalDaemon(home, pid, "SIGTERM");
  const deadline = performance.now() + graceMs;
  while (isRunning(home, pid)) {
    if (performance.now() >= deadline) signalDaemon(home, pid, "SIGKILL");
    await sleep(POLL_MS);
  }
}

/** The daemon itself, which is the child of the shell that leads its group. */
export function mainProcess(leader: number): number {
  const { stdout } = spawnSync("pgrep", ["-P", String(leader)]);
  return parseInt(String(stdout), 10) || leader;
}
