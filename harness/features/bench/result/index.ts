import os from "node:os";
import path from "node:path";

import { packageVersion } from "../../../project/package.js";
import type { BenchResult } from "../../../protocol/bench.js";
import type { Journal } from "../journal.js";
import type { Plan } from "../plan.js";
import { projectTests } from "../project.js";
import { compare } from "./comparison.js";
import { breakEvenOf, ratiosOf } from "./ratios.js";
import { groupBySeries, summarise } from "./series.js";

interface Run {
  command: string;
  repeats: number;
  /** Newest first. */
  baselines?: BenchResult[];
}

export function resultOf(plan: Plan, journal: Journal, run: Run): BenchResult {
  const { settings, sources, preset } = plan;
  const measured = groupBySeries(plan.series, journal.outcomes);
  const ratios = ratiosOf(measured, sources.scale >= 1 && sources.real.edges === undefined);
  const series = measured.map(summarise);
  const project =
    preset === "project"
      ? { name: path.basename(settings.project), tests: projectTests(measured) }
      : undefined;
  const { baselines = [] } = run;
  const comparisons = compare(baselines, { ratios, series, project });
  const used = baselines.find(({ id }) => comparisons.some(({ against }) => against === id));
  const newest = used ?? baselines[0];
  const baseline = newest && { id: newest.id, comparisons };
  const isWorse = comparisons.some(({ verdict }) => verdict === "worse");
  const isOwn = settings.store === path.join(settings.project, ".harness", "bench");
  return {
    schemaVersion: 1,
    kind: "bench",
    id: journal.id,
    status: isWorse ? "failed" : "passed",
    startedAt: journal.startedAt,
    durationMs: Math.round(journal.durationMs),
    command: run.command,
    setup: plan.setup,
    preset,
    scale: sources.scale,
    repeats: run.repeats,
    seed: sources.seed,
    machine: {
      cpu: os.cpus()[0]?.model.trim() ?? "unknown",
      cores: os.availableParallelism(),
      memoryBytes: os.totalmem(),
      os: `${os.type()} ${os.arch()}`,
    },
    versions: { harness: packageVersion(), node: process.versions.node, ...journal.versions },
    master: plan.master.url,
    driverHeapBytes: journal.driverHeapBytes,
    store: { kind: plan.storeKind, uri: isOwn ? ".harness/bench" : settings.store },
    series,
    ratios,
    breakEven: breakEvenOf(measured),
    project,
    baseline,
    warnings: journal.warnings,
  };
}
