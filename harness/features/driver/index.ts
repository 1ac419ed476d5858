import { realpath } from "node:fs/promises";

import { Connection } from "../../project/daemon/connection.js";
import { dismiss, residents, type Resident } from "../../project/daemon/fleet.js";
import { endDaemon, mainProcess } from "../../project/daemon/process.js";
import { projectPath, type Flags } from "../../project/settings/index.js";
import type { Drivers, DriverStatus } from "../../protocol/drivers.js";
import { ExitCode } from "../../protocol/errors.js";
import type { Answer } from "../../report/answer.js";
import { counted, duration, oneLine, size } from "../../report/text.js";

type Request = Flags & { all?: unknown; force?: unknown };

export async function driverStatus(request: Request): Promise<Answer<Drivers>> {
  const { chosen, none } = await choose(request);
  const drivers = await Promise.all(chosen.map(examine));
  const lines = drivers.flatMap((one) => [title(one, request), `  ${details(one)}`]);
  return { document: { schemaVersion: 1, drivers }, lines: lines.length > 0 ? lines : [none] };
}

/** A driver that a command is using is left to it, unless `force` is set. */
export async function stopDrivers(request: Request): Promise<Answer<Drivers>> {
  const { chosen, none } = await choose(request);
  const drivers = await Promise.all(
    chosen.map(async (one): Promise<DriverStatus> => {
      const facts = describe(one);
      if (await dismiss(one)) return { ...facts, state: "stopped" };
      if (!request.force) return { ...facts, state: "busy" };
      await endDaemon(one.home, one.record.pid);
      return { ...facts, state: "stopped" };
    }),
  );
  const lines = drivers.map((one) =>
    one.state === "stopped"
      ? title(one, request)
      : `${title(one, request)}. Wait for its run to end, or pass --force.`,
  );
  const isLeft = drivers.some(({ state }) => state !== "stopped");
  return {
    document: { schemaVersion: 1, drivers },
    lines: lines.length > 0 ? lines : [none],
    exitCode: isLeft ? ExitCode.failed : ExitCode.passed,
  };
}

async function choose(request: Request): Promise<{ chosen: Resident[]; none: string }> {
  const named = projectPath(request);
  const project = await realpath(named).catch(() => named);
  const all = residents(process.env).sort((a, b) => b.record.role.localeCompare(a.record.role));
  const chosen = all.filter(({ record }) => request.all || record.project === project);
  const others = all.length > 0 ? ` Other projects have ${all.length}; see them with --all.` : "";
  const place = request.all ? "" : ` for ${oneLine(project)}`;
  return { chosen, none: `No warm driver is running${place}.${others}` };
}

function describe({ record }: Resident): Omit<DriverStatus, "state"> {
  const { role, project, name, master, runs } = record;
  const startedAt = new Date(record.startedAt).toISOString();
  return { role, project, name, master, pid: mainProcess(record.pid), runs, startedAt };
}

async function examine(one: Resident): Promise<DriverStatus> {
  const { home, record } = one;
  if (home.isClaimed()) return { ...describe(one), state: "busy" };
  const connection = new Connection(home);
  const health = await connection.greeting();
  connection.close();
  if (!health) {
    // A driver whose packages have changed finds that out when it is called, and ends.
    const silence = home.text("retired") === undefined ? "not answering" : "stopped";
    return { ...describe(one), state: home.isClaimed() ? "busy" : silence };
  }
  const { heapBytes, metaspaceBytes, threads } = health;
  const expiresAt = new Date(record.usedAt + record.idleSeconds * 1000).toISOString();
  return { ...describe(one), state: "idle", expiresAt, heapBytes, metaspaceBytes, threads };
}

function title({ role, name, master, project, state }: DriverStatus, request: Request): string {
  const place = request.all ? ` of ${project}` : "";
  return oneLine(`Warm ${role} (${name})${place}${master ? ` on ${master}` : ""}: ${state}`);
}

function details({ state, pid, runs, heapBytes, threads, expiresAt }: DriverStatus): string {
  const parts = [
    `process ${pid}`,
    counted(runs, "run"),
    // It is zero until the first collection, since it leaves out new objects.
    heapBytes && `${size(heapBytes)} of heap`,
    threads !== undefined && counted(threads, "thread"),
    expiresAt && `expires in ${duration(Math.max(0, Date.parse(expiresAt) - Date.now()))}`,
    state === "not answering" && "the next run replaces it",
  ];
  return parts.filter(Boolean).join(", ");
}
