import { PORT_NAMES, type PortName, type Ports } from "../../project/cluster-state.js";
import { size, wholeNumber } from "../../project/setting-types.js";
import { messageOf, usageError } from "../../protocol/errors.js";

/** What `cluster up` was asked for. What is left out stays as it is, or takes its default. */
export interface Wishes {
  workers?: number;
  workerCores?: number;
  workerMemoryMb?: number;
  ceph?: boolean;
  ports: Partial<Ports>;
  timeoutSeconds: number;
}

const DEFAULT_TIMEOUT_SECONDS = 300;
/** What an executor asks for by default. A smaller worker would never be given one. */
const MIN_MEMORY_MB = 1024;

export function readWishes(flags: Record<string, unknown>): Wishes {
  const number = (flag: string, most: number): number | undefined =>
    read(flag, flags[flag], (value) => wholeNumber(1, most)(value, ""));
  const ports = [flags.port ?? []].flat().map((value) => read("port", value, namedPort) ?? []);
  return {
    workers: number("workers", 64),
    workerCores: number("worker-cores", 1024),
    workerMemoryMb: read("worker-memory", flags["worker-memory"], megabytes),
    ceph: read("ceph", flags.ceph, Boolean),
    ports: Object.fromEntries(ports) as Partial<Ports>,
    timeoutSeconds: number("startup-timeout", 86_400) ?? DEFAULT_TIMEOUT_SECONDS,
  };
}

function read<T>(flag: string, given: unknown, parse: (value: unknown) => T): T | undefined {
  const value: unknown = Array.isArray(given) ? given.at(-1) : given;
  try {
    return value === undefined ? undefined : parse(value);
  } catch (error) {
    throw usageError("BAD_SETTING", `--${flag} ${messageOf(error)}`);
  }
}

function megabytes(value: unknown): number {
  const amount = Math.floor(size(value) / 2 ** 20);
  if (amount >= MIN_MEMORY_MB) return amount;
  throw new Error(`must be 1g or more, which one executor needs, not ${JSON.stringify(value)}.`);
}

function namedPort(value: unknown): [PortName, number] {
  const [, given, digits] = /^([\w-]+)=(\d+)$/.exec(String(value)) ?? [];
  const [name, port] = [PORT_NAMES.find((known) => known === given), Number(digits)];
  if (name !== undefined && port >= 1024 && port <= 65_535) return [name, port];
  throw new Error(
    `must be NAME=PORT, with a port from 1024 to 65535, not ${JSON.stringify(value)}. ` +
      `The names are ${PORT_NAMES.join(", ")}.`,
  );
}
