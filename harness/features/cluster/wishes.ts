import { COMPOSE_PORTS } from "../../project/cluster/compose.js";
import { MAX_WORKERS, PORT_NAMES } from "../../project/cluster/state.js";
import { requirePython, type Python } from "../../project/python/interpreter.js";
import { lastOf } from "../../project/settings/flag-values.js";
import type { Settings } from "../../project/settings/index.js";
import { size, wholeNumber } from "../../project/settings/readers.js";
import type { Setup } from "../../project/tools.js";
import { messageOf, usageError } from "../../protocol/errors.js";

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
const COMPOSE_FLAGS = ["spark-version", "base-image", "rebuild"];
const DEFAULT_TIMEOUT_SECONDS = 300;
/** What an executor asks for by default. A smaller worker would never be given one. */
const MIN_MEMORY_MB = 1024;

export function readWishes(flags: Record<string, unknown>): Wishes {
  const number = (flag: string, most: number): number | undefined =>
    read(flag, flags[flag], (value) => wholeNumber(1, most)(value, ""));
  const names = flags.native ? PORT_NAMES : Object.keys(COMPOSE_PORTS);
  const ports = [flags.port ?? []]
    .flat()
    .map((value) => read("port", value, (one) => namedPort(one, names)) ?? []);
  const unfit = COMPOSE_FLAGS.find((flag) => flags.native && flags[flag] !== undefined);
  if (unfit)
    throw usageError("BAD_SETTING", `--${unfit} is for the image. Leave out it or --native.`);
  return {
    workers: number("workers", MAX_WORKERS),
    workerCores: number("worker-cores", 1024),
    workerMemoryMb: read("worker-memory", flags["worker-memory"], megabytes),
    ceph: read("ceph", flags.ceph, Boolean),
    ports: Object.fromEntries(ports) as Wishes["ports"],
    sparkVersion: read("spark-version", flags["spark-version"], like(RELEASE, "3.5.6")),
    baseImage: read("base-image", flags["base-image"], like(IMAGE, "python:3.12-slim-bookworm")),
    rebuild: Boolean(flags.rebuild),
    timeoutSeconds: number("startup-timeout", 86_400) ?? DEFAULT_TIMEOUT_SECONDS,
  };
}

function read<T>(flag: string, given: unknown, parse: (value: unknown) => T): T | undefined {
  const value = lastOf(given);
  try {
    return value === undefined ? undefined : parse(value);
  } catch (error) {
    throw usageError("BAD_SETTING", `--${flag} ${messageOf(error)}`);
  }
}

/** Whose PySpark the cluster should run. Only one that was named has to work. */
export function projectPython(setup: Setup, settings: Settings): Promise<Python | undefined> {
  return requirePython(setup, settings).catch((error: unknown) => {
    if (settings.python !== undefined) throw error;
    return undefined;
  });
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
