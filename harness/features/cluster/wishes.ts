import { COMPOSE_PORTS } from "../../project/cluster/compose.js";
import { MAX_WORKERS, PORT_NAMES } from "../../project/cluster/state.js";
import { readFlag, readValue, valuesOf, type Given } from "../../project/settings/flag-values.js";
import { size, wholeNumber } from "../../project/settings/readers.js";
import { badSetting } from "../../protocol/usage.js";

/** What `cluster up` was asked for. What is left out stays as it is, or takes its default. */
export interface Wishes {
  workers?: number;
  workerCores?: number;
  workerMemoryMb?: number;
  ceph?: boolean;
  ports: Record<string, number>;
  sparkVersion?: string;
  baseImage?: string;
  rebuild: boolean;
  timeoutSeconds: number;
}

export const RELEASE = /^\d+\.\d+\.\d+$/;
const IMAGE = /^\w[\w.:/@-]*$/;
const COMPOSE_FLAGS = ["base-image", "rebuild"];
const DEFAULT_TIMEOUT_SECONDS = 300;
/** What an executor asks for by default. A smaller worker would never be given one. */
const MIN_MEMORY_MB = 1024;

export function readWishes(flags: Given): Wishes {
  const names = flags.native ? PORT_NAMES : Object.keys(COMPOSE_PORTS);
  const ports = valuesOf(flags.port).map((value) =>
    readValue("--port", value, (one) => namedPort(one, names)),
  );
  const unfit = COMPOSE_FLAGS.find((flag) => flags.native && flags[flag] !== undefined);
  if (unfit) throw badSetting(`--${unfit} is for the image. Leave it or --native out.`);
  return {
    workers: readFlag(flags, "workers", wholeNumber(1, MAX_WORKERS)),
    workerCores: readFlag(flags, "worker-cores", wholeNumber(1, 1024)),
    workerMemoryMb: readFlag(flags, "worker-memory", megabytes),
    ceph: readFlag(flags, "ceph", Boolean),
    ports: Object.fromEntries(ports),
    sparkVersion: readFlag(flags, "spark-version", like(RELEASE, "3.5.6")),
    baseImage: readFlag(flags, "base-image", like(IMAGE, "python:3.12-slim-bookworm")),
    rebuild: Boolean(flags.rebuild),
    timeoutSeconds:
      readFlag(flags, "startup-timeout", wholeNumber(1, 86_400)) ?? DEFAULT_TIMEOUT_SECONDS,
  };
}

function like(pattern: RegExp, example: string): (value: unknown) => string {
  return (value) => {
    if (typeof value === "string" && pattern.test(value)) return value;
    throw new Error(`must look like ${example}, not ${JSON.stringify(value)}.`);
  };
}

function megabytes(value: unknown): number {
  const amount = Math.floor(size(value) / 2 ** 20);
  if (amount >= MIN_MEMORY_MB) return amount;
  throw new Error(`must be 1g or more, which one executor needs, not ${JSON.stringify(value)}.`);
}

function namedPort(value: unknown, names: string[]): [string, number] {
  const [, given, digits] = /^([\w-]+)=(\d+)$/.exec(String(value)) ?? [];
  const [name, port] = [names.find((known) => known === given), Number(digits)];
  if (name !== undefined && port >= 1024 && port <= 65_535) return [name, port];
  throw new Error(
    `must be NAME=PORT, with a port from 1024 to 65535, not ${JSON.stringify(value)}. ` +
      `The names are ${names.join(", ")}.`,
  );
}
