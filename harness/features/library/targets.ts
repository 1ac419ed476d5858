import { findBuild } from "../../project/build/find.js";
import type { Settings } from "../../project/settings/index.js";
import { isSupported, SUPPORTED_LINES, type Spark } from "../../project/toolchain/spark.js";
import { lineOf } from "../../project/toolchain/versions.js";
import { usageError } from "../../protocol/errors.js";

export const GROUP = "sparkdtc";
const ALL = ["3.5.7_2.12", "3.5.7_2.13", "4.0.1", "4.1.2", "4.2.0", "4.3.0"];

export interface Target {
  version: string;
  /** Its line, such as 2.13. */
  scala: string;
  artifact: string;
}

/** `names` are `4.1.2`, `3.5.7_2.13` to choose the Scala line, or `all`. */
export function readTargets(names: string[]): Target[] {
  const targets = names.flatMap((name) => (name === "all" ? ALL : name)).map(readTarget);
  const artifacts = targets.map(({ artifact }) => artifact);
  const twice = artifacts.find((one, at) => artifacts.indexOf(one) < at);
  if (twice) throw usageError("BAD_ARGUMENT", `Two releases would both be ${twice}. Name one.`);
  return targets;
}

export function nameOf({ version, scalaVersion }: Spark): string {
  return `${version}_${lineOf(scalaVersion)}`;
}

/** A build that declares the library cannot be asked for its Spark before the library exists. */
export function refuseToGuess(settings: Settings): void {
  if (findBuild(settings) === undefined) return;
  throw usageError(
    "BAD_ARGUMENT",
    "Name the Spark that the build uses, as in --spark 4.1.2 or --spark 3.5.7_2.13.",
  );
}

function readTarget(text: string): Target {
  const [, version, named] = /^(\d+\.\d+\.\d+)(?:_(2\.1[23]))?$/.exec(text.trim()) ?? [];
  const isSpark3 = version?.startsWith("3.");
  if (version === undefined || !isSupported(version) || (named === "2.12" && !isSpark3)) {
    throw usageError(
      "BAD_ARGUMENT",
      `The library cannot be built for Spark "${text}". Name a release of ` +
        `${SUPPORTED_LINES.join(", ")}, such as 4.1.2 or 3.5.7_2.13.`,
    );
  }
  const scala = named ?? (isSpark3 ? "2.12" : "2.13");
  return { version, scala, artifact: `${GROUP}-spark${lineOf(version)}_${scala}` };
}
