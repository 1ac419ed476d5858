import path from "node:path";

import { benchResultFiles } from "../../project/bench-history.js";
import { stateFolder } from "../../project/layout.js";
import type { BenchResult } from "../../protocol/bench.js";
import { messageOf, usageError } from "../../protocol/errors.js";
import { maskDeep, type Mask } from "../../protocol/secrets.js";
import { wrongUsage } from "../../protocol/usage.js";
import { benchPage, headlineSvg, NIGHTS_SHOWN, runPage } from "../../report/html/index.js";
import { latestFile, readSource, type Kind, type Source } from "./source.js";
import { checkTarget, writeTarget } from "./target.js";

/** Its paths are absolute. */
export interface ReportRequest {
  project: string;
  /** Without it, the project's latest is shown. */
  file?: string;
  kind?: Kind;
  output?: string;
  chart?: string;
  force: boolean;
  mask: Mask;
}

/** What `--json` prints. */
export interface ReportAnswer {
  schemaVersion: 1;
  status: "passed";
  of: Kind;
  source: string;
  html?: string;
  chart?: string;
  warnings: string[];
}

const NAMES = { run: "a test run", bench: "a benchmark" };

export async function writeReport(request: ReportRequest): Promise<ReportAnswer> {
  const { project, chart, force } = request;
  if (chart !== undefined && (request.kind === "run" || chart === request.output)) {
    const other = request.kind === "run" ? "--of run" : "--output of the same name";
    throw wrongUsage("report", `--chart cannot go with ${other}. Leave one of them out.`);
  }
  const kind = chart === undefined ? request.kind : "bench";
  const file = request.file ?? (await latestFile(project, kind));
  const next = request.file ? undefined : "Delete it to report the one before, or run again.";
  const source = maskDeep(await readSource(file, next), request.mask);
  if (kind !== undefined && source.kind !== kind) {
    throw wrongUsage(
      "report",
      `${file} is of ${NAMES[source.kind]}, but ${chart ? "--chart" : "--of"} asks for ${NAMES[kind]}. Name another file.`,
    );
  }

  const warnings: string[] = [];
  const wantsPage = chart === undefined || request.output !== undefined;
  const html = wantsPage
    ? (request.output ?? (await usualOutput(project, source.kind)))
    : undefined;
  const files = new Map<string, string>();
  if (html) files.set(html, await pageOf(source, file, request, warnings));
  if (chart && source.kind === "bench") files.set(chart, chartOf(source.content, file));
  for (const target of files.keys()) await checkTarget(target, file, force);
  for (const [target, content] of files) await writeTarget(target, content);
  return {
    schemaVersion: 1,
    status: "passed",
    of: source.kind,
    source: file,
    html,
    chart,
    warnings,
  };
}

async function usualOutput(project: string, kind: Kind): Promise<string> {
  return path.join(await stateFolder(project, "reports"), `${kind}.html`);
}

async function pageOf(
  { kind, content }: Source,
  file: string,
  { project, mask }: ReportRequest,
  warnings: string[],
): Promise<string> {
  if (kind === "run") return runPage(content, path.basename(file));
  return benchPage(content, maskDeep(await earlierResults(project, content, warnings), mask));
}

function chartOf(result: BenchResult, file: string): string {
  const svg = headlineSvg(result);
  if (svg !== undefined) return svg;
  throw usageError(
    "NO_HEADLINE",
    `${file} did not measure the harness with its default format and hash, so it has no headline. Run "harness bench" without filters.`,
  );
}

/** Reads back only as far as the trend reaches. One bad night must not hide the others. */
async function earlierResults(
  project: string,
  { id, setup }: BenchResult,
  warnings: string[],
): Promise<BenchResult[]> {
  const found: BenchResult[] = [];
  for (const file of (await benchResultFiles(project)).reverse()) {
    if (found.length === NIGHTS_SHOWN) break;
    try {
      const { kind, content } = await readSource(file, "Delete it.");
      if (kind !== "bench" || content.setup !== setup || content.id >= id) continue;
      found.unshift({ ...content, series: [], project: undefined });
    } catch (error) {
      warnings.push(`The trend lacks a result: ${messageOf(error)}`);
    }
  }
  return found;
}
