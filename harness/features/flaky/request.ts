import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

import { isWithin } from "../../project/disk/files.js";
import {
  readFlag,
  readFlagList,
  readValue,
  valuesOf,
  type Given,
} from "../../project/settings/flag-values.js";
import { wholeNumber } from "../../project/settings/readers.js";
import { FACTORS } from "../../protocol/choices.js";
import { didYouMean } from "../../protocol/suggest.js";
import { badSetting, wrongUsage } from "../../protocol/usage.js";
import { changesOf, FACTOR, type FactorName, type Variation } from "./factors.js";

export interface FlakyRequest {
  patterns: string[];
  variations: Variation[];
  /** The tests of a replay, in their order. */
  replay?: string[];
  repeat: number;
}

export function readRequest(flags: Given, project: string): FlakyRequest {
  const listed = (name: string): string[] => readFlagList(flags, name, String) ?? [];
  const patterns = valuesOf(flags.pattern).map((one) => fromProject(one, project));
  const asked = listed("vary").map(variationOf);
  const skipped = listed("skip").map((name) => factorOf("--skip", name));
  const replay = flags.replay === undefined ? undefined : valuesOf(flags.replay).map(idOf);
  const repeat = readFlag(flags, "repeat", wholeNumber(1, 1000)) ?? (replay ? 1 : 2);
  if (replay) {
    const [variation] = asked;
    const lacksValue = variation && !variation.value && variation.factor !== "test-order";
    if (asked.length <= 1 && !lacksValue && patterns.length + skipped.length === 0) {
      return { patterns, variations: asked, replay, repeat };
    }
    throw wrongUsage(
      "flaky",
      "--replay takes no pattern, no --skip and at most one --vary, which needs its value, as in " +
        "--vary partition-count=3.",
    );
  }
  const chosen: Variation[] = asked.length > 0 ? asked : FACTORS.map((factor) => ({ factor }));
  const variations = chosen
    .filter(({ factor }) => !skipped.includes(factor))
    .flatMap(({ factor, value }) => {
      const isGiven = value !== undefined || factor === "test-order";
      return (isGiven ? [value] : FACTOR[factor].values).map((one) => ({ factor, value: one }));
    });
  return { patterns, variations, repeat };
}

function variationOf(text: string): Variation {
  const [, name = "", value] = /^([^=]*)(?:=(.*))?$/s.exec(text) ?? [];
  const variation = { factor: factorOf("--vary", name), value };
  readValue(`--vary ${name}`, value, () => changesOf(variation));
  return variation;
}

function factorOf(flag: string, name: string): FactorName {
  const found = FACTORS.find((factor) => factor === name);
  if (found) return found;
  const hint = `${didYouMean(name, FACTORS)} The factors are ${FACTORS.join(", ")}.`;
  throw badSetting(`${flag} has no "${name}".${hint}`);
}

/** An id that a terminal could not show is given as a JSON string. */
function idOf(text: string): string {
  if (!text.startsWith('"')) return text;
  return readValue("--replay has no JSON string:", text, () => String(JSON.parse(text)));
}

/** A path that the shell has completed may start elsewhere than a test's id does. */
function fromProject(pattern: string, project: string): string {
  const file = existsSync(pattern) ? realpathSync(pattern) : undefined;
  return file && isWithin(project, file) ? path.relative(project, file) || "*" : pattern;
}
