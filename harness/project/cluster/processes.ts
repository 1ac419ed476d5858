import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

import { clusterId, type ClusterState } from "./state.js";

const MARK = "HARNESS_CLUSTER_SERVICE";

export interface MarkedProcess {
  pid: number;
  service: string;
}

/**
 * A service's processes are known by a variable that they inherit. A pid could have been given to
 * another program, and a process group would miss Python's workers, which make their own.
 */
export function markOf(folder: string, service: string): NodeJS.ProcessEnv {
  return { [MARK]: `${clusterId(folder)}/${service}` };
}

export const isWorker = (service: string): boolean => service.startsWith("worker-");

/** The cluster's services and all that they started, orphans included. */
export function markedProcesses(folder: string): MarkedProcess[] {
  const mark = new RegExp(`(?:^|[\\0 ])${MARK}=${clusterId(folder)}/([\\w-]+)`);
  return environments().flatMap(([pid, environment]) => {
    const service = mark.exec(environment)?.[1];
    return service === undefined || pid === process.pid ? [] : [{ pid, service }];
  });
}

/** The pid of each service whose own process is running. */
export function runningServices(
  folder: string,
  state: ClusterState | undefined,
): Map<string, number> {
  if (state === undefined || Object.keys(state.pids).length === 0) return new Map();
  const leaders = markedProcesses(folder).filter(({ pid, service }) => state.pids[service] === pid);
  return new Map(leaders.map(({ pid, service }) => [service, pid]));
}

function environments(): [pid: number, environment: string][] {
  if (process.platform !== "linux") {
    const options = { encoding: "latin1", maxBuffer: 2 ** 28 } as const;
    const lines = execFileSync("ps", ["-xEww", "-o", "pid=,command="], options).split("\n");
    return lines.map((line) => [parseInt(line, 10), line]);
  }
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => {
      try {
        return [Number(pid), readFileSync(`/proc/${pid}/environ`, "latin1")];
      } catch {
        // It has just ended, or it is another user's.
        return [Number(pid), ""];
      }
    });
}
