import path from "node:path";

import { chooseMaster, type Master } from "../../driver/master.js";
import { contentDigest } from "../../project/disk/files.js";
import { allJvmSources, ownFiles } from "../../project/layout.js";
import { packageVersion } from "../../project/package.js";
import type { Settings } from "../../project/settings/index.js";
import type { BenchResult } from "../../protocol/bench.js";
import { usageError } from "../../protocol/errors.js";
import { isSecretName } from "../../protocol/secrets.js";
import { PRESETS, seriesId, type SeriesSpec } from "./matrix.js";
import { readRealInput, type Sources } from "./paper/inputs.js";
import { projectSeries } from "./project.js";
import type { BenchRequest } from "./request.js";

/** What is to be measured, and where. */
export interface Plan {
  settings: Settings;
  master: Master;
  preset: string;
  series: SeriesSpec[];
  sources: Sources;
  storeKind: BenchResult["store"]["kind"];
  /** Equal for runs whose ratios can be compared. */
  setup: string;
  /** Equal for runs of which one can finish the other. */
  digest: string;
}

export async function planOf(
  given: Settings,
  env: NodeJS.ProcessEnv,
  { paper, repeats, frameworkArgs }: BenchRequest,
): Promise<Plan> {
  const master = chooseMaster(given, env);
  if (master.remote !== undefined) {
    throw usageError(
      "BAD_MASTER",
      "Checkpoints bypass on Spark Connect, so there is nothing to measure. Give another --master.",
    );
  }
  const settings = isolated(given, master);
  const sources: Sources = {
    seed: paper?.seed ?? 0,
    scale: paper ? (paper.scale ?? PRESETS[paper.preset].scale) : 1,
    realScale: paper?.scale ?? 1,
    real: {
      text: paper?.text === undefined ? undefined : await readRealInput("text", paper.text),
      edges: paper?.edges === undefined ? undefined : await readRealInput("edges", paper.edges),
    },
  };
  const series = paper?.series ?? projectSeries(settings);
  const scheme = /^(hdfs|s3)a?:/.exec(settings.store)?.[1] as "hdfs" | "s3" | undefined;
  const storeKind = scheme ?? "local";
  const { real, ...amounts } = sources;
  const { project, inject, format, hash, conf, javaOptions } = settings;
  const setup = digestOf(
    paper
      ? [amounts, real.text?.digest, real.edges?.digest]
      : [path.basename(project), inject, format, hash, settings.modules, frameworkArgs],
    storeKind,
    master.embedded ? master.url : "cluster",
    // The digest is published, and a secret could be searched for in it.
    Object.entries(conf)
      .filter(
        ([name]) =>
          name.startsWith("spark.") && !/^spark\.hadoop\./.test(name) && !isSecretName(name),
      )
      .sort(),
    javaOptions.filter((option) => option.startsWith("-X")),
  );
  const digest = digestOf(
    setup,
    series.map(seriesId),
    repeats,
    settings,
    packageVersion(),
    paper ? "" : codeDigest(project),
  );
  const preset = paper?.preset ?? "project";
  return { settings, master, preset, series, sources, storeKind, setup, digest };
}

/** Leaves out whatever would reach the user's own checkpoints and files, or make runs unlike. */
function isolated(settings: Settings, master: Master): Settings {
  const state = path.join(settings.project, ".harness");
  const isDefault = settings.store === path.join(state, "checkpoints");
  const conf = Object.entries(settings.conf).filter(([name]) => !name.startsWith("spark.dtc."));
  return {
    ...settings,
    // Named, so that a cluster which goes down is an error and no quiet change to embedded Spark.
    master: master.url,
    store: isDefault ? path.join(state, "bench") : settings.store,
    conf: Object.fromEntries(conf),
    readStore: undefined,
    storeMaxSize: Number.MAX_SAFE_INTEGER,
    checkpoints: "on",
    warm: false,
    retries: 0,
    updateSnapshots: false,
    debugPort: undefined,
  };
}

/** Trials from before an edit must not be resumed after it. */
function codeDigest(project: string): string {
  const scripts = ownFiles(project).filter((file) => file.endsWith(".py"));
  return contentDigest([], project, [...allJvmSources(project), ...scripts]);
}

function digestOf(...facts: unknown[]): string {
  return contentDigest([JSON.stringify(facts)], "", []);
}
