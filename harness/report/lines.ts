import { readFileSync } from "node:fs";
import path from "node:path";

import type {
  Checkpoint,
  Explanation,
  Location,
  RunRecord,
  Summary,
  TestResult,
} from "../protocol/record.js";
import type { Mask } from "../protocol/secrets.js";
import type { Colors } from "./screen.js";
import { stepsSummary } from "./step-lines.js";
import { stepsOf } from "./step-words.js";
import { counted, duration, indented, oneLine, printable, size } from "./text.js";

const MAX_MESSAGE_LINES = 100;
const MAX_LINE_LENGTH = 500;
const EXCERPT_CONTEXT = 2;

export function testLine(test: TestResult, c: Colors): string {
  const id = oneLine(test.id);
  const time = c.dim(duration(test.durationMs));
  if (test.status === "passed") return `  ${c.green("✓")} ${id}  ${time}`;
  if (test.status !== "skipped") return `  ${c.red(`✗ ${id}`)}  ${c.red(test.status)}  ${time}`;
  return `  ${c.yellow("-")} ${id}  ${c.dim(`skipped: ${oneLine(test.message ?? "")}`)}`;
}

export function explanationLine({ id, module, ran, reason }: Explanation, c: Colors): string {
  const name = oneLine(module ? `${id} (in ${module})` : id);
  return `  ${ran ? c.cyan("ran     ") : c.dim("left out")} ${name}  ${c.dim(oneLine(reason))}`;
}

export function checkpointLine(checkpoint: Checkpoint, c: Colors): string {
  const { outcome, rows, bytes, format, savedMs } = checkpoint;
  const paint = { hit: c.green, miss: c.blue, bypass: c.yellow }[outcome];
  const facts = [
    rows === undefined ? "" : counted(rows, "row"),
    bytes === undefined ? "" : `${size(bytes)} ${format ?? ""}`.trim(),
    savedMs !== undefined && savedMs > 0 ? `saved ${duration(savedMs)}` : "",
    checkpoint.readStore ? `from ${oneLine(checkpoint.readStore)}` : "",
    checkpoint.frozen ? "frozen" : "",
    checkpoint.injected ? "injected" : "",
  ].filter(Boolean);
  const reason = outcome === "hit" ? "" : oneLine(checkpoint.reason);
  const parts = [oneLine(checkpoint.name), facts.length > 0 && c.dim(facts.join(", ")), reason];
  return `      ${paint(outcome.padEnd(6))} ${parts.filter(Boolean).join("  ")}`;
}

/** The root cause, then the user's own line among its neighbours. */
export function failureText(
  failure: { message?: string; location?: Location },
  source: { project: string; mask: Mask },
  c: Colors,
): string {
  const lines = printable(failure.message ?? "").split("\n");
  const shown = lines.slice(0, MAX_MESSAGE_LINES).map(clipped);
  if (lines.length > shown.length) {
    shown.push(c.dim(`… ${counted(lines.length - shown.length, "more line")} in the log`));
  }
  const { location } = failure;
  if (location === undefined) return shown.join("\n");
  const place = c.cyan(`${oneLine(location.file)}:${location.line}`);
  return [...shown, "", `at ${place}`, ...excerpt(location, source, c)].join("\n");
}

function excerpt(location: Location, source: { project: string; mask: Mask }, c: Colors): string[] {
  let lines: string[];
  try {
    lines = readFileSync(path.join(source.project, location.file), "utf8").trimEnd().split(/\r?\n/);
  } catch {
    return [];
  }
  const first = Math.max(1, location.line - EXCERPT_CONTEXT);
  const width = String(location.line + EXCERPT_CONTEXT).length;
  return lines.slice(first - 1, location.line + EXCERPT_CONTEXT).map((line, index) => {
    const text = `${String(first + index).padStart(width)} │ ${clipped(printable(source.mask(line)))}`;
    return first + index === location.line ? `${c.red(">")} ${text}` : c.dim(`  ${text}`);
  });
}

function clipped(line: string): string {
  return line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line;
}

export function summaryText(record: RunRecord, summary: Summary, c: Colors): string {
  const verdicts = [
    summary.passed > 0 && c.green(`${summary.passed} passed`),
    summary.flaky && c.yellow(`${summary.flaky} of them flaky`),
    summary.failed > 0 && c.red(`${summary.failed} failed`),
    summary.errors > 0 && c.red(counted(summary.errors, "error")),
    summary.skipped > 0 && c.yellow(`${summary.skipped} skipped`),
    summary.unaffected && `${summary.unaffected} unaffected`,
  ].filter(Boolean);
  const checkpoints = [
    counted(summary.hits, "hit"),
    counted(summary.misses, "miss", "misses"),
    counted(summary.bypasses, "bypass", "bypasses"),
  ];
  const gains = `${duration(summary.savedMs)} saved, ${size(summary.bytesStored)} stored`;
  const isIdle = summary.unaffected && record.tests.every(({ status }) => status === "skipped");
  const isUnstarted = record.error && record.tests.length + record.checkpoints.length === 0;
  const spark = record.spark ? ` on Spark ${record.spark.version}` : "";
  const rows = [
    ["Tests", `${isIdle ? "nothing affected: " : ""}${verdicts.join(", ")}`],
    ["Checkpoints", isUnstarted ? "" : `${checkpoints.join(", ")}; ${gains}`],
    ["Steps", stepsSummary(stepsOf(record), c)],
  ];
  const lines = rows.flatMap(([label = "", text]) => (text ? [labelled(label, text, c)] : []));
  return [...lines, resultLine(record, c) + spark].join("\n");
}

/** How every command that runs tests ends its summary. It is `done` if it had no bar to pass. */
export function resultLine(
  { status, durationMs }: { status: RunRecord["status"] | "done"; durationMs: number },
  c: Colors,
): string {
  const word = status === "done" ? status : (status === "passed" ? c.green : c.red)(status);
  return labelled("Result", `${word} in ${duration(durationMs)}`, c);
}

export function labelled(label: string, text: string, c: Colors): string {
  return `${c.bold(label.padEnd(12))} ${text}`;
}

export function failureBlock(test: TestResult, body: string, c: Colors): string {
  const id = test.parent ? `${test.parent}::${test.id}` : test.id;
  const name = oneLine(test.module ? `${id} (in ${test.module})` : id);
  const title = test.flaky
    ? c.yellow(`! ${name} is flaky: it passed on a retry`)
    : c.red(`✗ ${name}`);
  return `${c.bold(title)}\n${indented(body, 4)}\n`;
}
