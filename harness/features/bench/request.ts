import { readFlag, readFlagList, type Given } from "../../project/settings/flag-values.js";
import * as read from "../../project/settings/readers.js";
import { FORMATS, HASHES } from "../../protocol/choices.js";
import { usageError } from "../../protocol/errors.js";
import { wrongUsage } from "../../protocol/usage.js";
import {
  MECHANISMS,
  PRESETS,
  PROGRAM_NAMES,
  SCENARIOS,
  selectSeries,
  type Preset,
  type SeriesSpec,
} from "./matrix.js";

/** The paper's programs, as the flags narrow them. */
export interface PaperRequest {
  preset: Preset;
  series: SeriesSpec[];
  scale?: number;
  seed: number;
  text?: string;
  edges?: string;
}

export interface BenchRequest {
  /** Absent with `--project`. */
  paper?: PaperRequest;
  /** For a project's test framework. */
  frameworkArgs: string[];
  repeats: number;
  baseline?: string;
  csv?: string;
  fresh: boolean;
}

const PAPER_FLAGS = "preset scale seed text edges program mechanism scenario size input-hashing";
const PROJECT_FLAGS = "inject data module build build-arg class-path integration timeout";

export function readRequest(flags: Given, frameworkArgs: string[] = []): BenchRequest {
  const one = <T>(name: string, reader: read.Reader<T>): T | undefined =>
    readFlag(flags, name, reader);
  const many = <T>(name: string, reader: read.Reader<T>): T[] | undefined =>
    readFlagList(flags, name, reader);
  const common = {
    frameworkArgs,
    repeats: one("repeats", read.wholeNumber(1, 100)) ?? 3,
    baseline: one("baseline", read.text),
    csv: one("csv", read.filePath),
    fresh: flags.fresh === true,
  };
  const [overwritten] = ["baseline", "text", "edges"].filter(
    (name) => common.csv !== undefined && one(name, read.filePath) === common.csv,
  );
  if (overwritten !== undefined) {
    throw wrongUsage("bench", `--csv would overwrite the file of --${overwritten}. Name another.`);
  }
  if (flags.project !== undefined) {
    refuse(flags, PAPER_FLAGS, "is for the paper's programs. Leave it or --project out.");
    return common;
  }
  const onlyProjects = "is for a project's own tests. Add --project DIR.";
  refuse(flags, PROJECT_FLAGS, onlyProjects);
  if (frameworkArgs.length > 0) throw wrongUsage("bench", `What follows -- ${onlyProjects}`);
  const preset = one("preset", read.oneOf(Object.keys(PRESETS) as Preset[])) ?? "quick";
  const series = selectSeries(preset, {
    program: many("program", read.oneOf(PROGRAM_NAMES)),
    mechanism: many("mechanism", read.oneOf(MECHANISMS)),
    scenario: many("scenario", read.oneOf(SCENARIOS)),
    size: many("size", factor),
    format: many("format", read.oneOf(FORMATS)),
    hash: many("hash", read.oneOf(HASHES)),
    hashInput: many("input-hashing", read.toggle),
  });
  if (series.length === 0) {
    const more =
      preset === "nightly" ? "" : ", or pass --preset nightly, which has the whole matrix";
    throw usageError(
      "EMPTY_BENCH",
      `The preset ${preset} has nothing that passes these filters. Widen them${more}.`,
    );
  }
  const inputs = { text: one("text", read.filePath), edges: one("edges", read.filePath) };
  const seed = one("seed", read.wholeNumber(0, 2 ** 31 - 1)) ?? 1;
  return { ...common, paper: { preset, series, scale: one("scale", factor), seed, ...inputs } };
}

function refuse(flags: Given, names: string, why: string): void {
  const given = names.split(" ").find((name) => flags[name] !== undefined);
  if (given !== undefined) throw wrongUsage("bench", `--${given} ${why}`);
}

function factor(value: unknown): number {
  const amount = Number(value);
  if (amount > 0 && amount <= 10_000) return amount;
  throw new Error(`must be a number above 0 and up to 10000, not ${JSON.stringify(value)}.`);
}
