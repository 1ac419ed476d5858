import type { JvmProgram, Program } from "../../../driver/spec.js";
import { suiteOf } from "../../../protocol/record.js";
import type { Batch } from "../lanes/schedule.js";
import { digestOf } from "./files.js";

/** Stands for all of pytest's tests where a JVM module has a suite. */
export const PYTEST = "";

/** The tests of one JVM module, or the Python tests, as far as the command has chosen them. */
export interface Part {
  program: Program & Pick<JvmProgram, "build">;
  /** Empty for Python, and in a project of one module. */
  module: string;
  /** Whether its drivers say what each test uses. */
  isTraced: boolean;
  /** The classes that may be suites, or just `PYTEST`. */
  containers: string[];
  /** Those of the whole module. */
  allContainers: string[];
  filters: string[];
  /** What else narrows pytest's choice. Then it is unknown which remembered tests it holds. */
  narrowing?: unknown;
  batches(containers: string[], done: string[]): Batch[];
}

export function isPython({ program }: Part): boolean {
  return "python" in program.entry;
}

export function bookName(part: Part): string {
  return isPython(part) ? "python" : `jvm ${part.module}`;
}

export function containerOf(part: Part, id: string): string {
  return isPython(part) ? PYTEST : suiteOf(id);
}

export function selector(part: Part): (id: string) => boolean {
  const containers = new Set(part.containers);
  const filters = part.filters.map((filter) => new RegExp(filter, "s"));
  return (id) => containers.has(containerOf(part, id)) && filters.every((one) => one.test(id));
}

/** It starts with a space if nothing narrows the choice. */
export function listingKey({ filters, narrowing }: Part, container: string): string {
  const isWhole = filters.length === 0 && narrowing === undefined;
  return `${isWhole ? "" : digestOf([filters, narrowing])} ${container}`;
}
