import type { STEP_LEVELS } from "../protocol/choices.js";
import { warningsOf, type Hint, type Step } from "../protocol/steps.js";
import { alignColumns } from "./columns.js";
import type { Colors } from "./screen.js";
import * as words from "./step-words.js";
import { counted, indented, oneLine } from "./text.js";

export type StepLevel = (typeof STEP_LEVELS)[number];

const MOST_FAILURE_HINTS = 20;
const DETAIL_WIDTH = 60;
const CELL_WIDTH = 24;

/** A line for each step, with more below it the lower the level is. */
export function stepLines(all: Step[], level: StepLevel, c: Colors): string[] {
  const steps = level === "warning" ? all.filter((step) => warningsOf([step]).length > 0) : all;
  const cells = steps.map((step) => [
    words.placeOf(step),
    step.operation,
    words.flowOf(step),
    words.changeOf(step),
    step.basis,
    step.detail ?? "",
  ]);
  const heads = alignColumns(cells, { right: [2, 3], maxWidth: DETAIL_WIDTH });
  return steps.flatMap((step, at) => {
    const hints = level === "warning" ? warningsOf([step]) : step.hints;
    const below = [
      ...hints.map((hint) => hintLine(hint, c)),
      ...factsOf(step, level).map((fact) => c.dim(oneLine(fact))),
      ...(level === "debug" ? tablesOf(step, c) : []),
    ];
    return [indented(heads[at] ?? "", 6), ...below.map((line) => indented(line, 10))];
  });
}

/** For a failed test, whatever the level. Warnings come first. */
export function failureHints(steps: Step[], c: Colors): string {
  const hints = ["warning", "info"].flatMap((level) =>
    steps.flatMap((step) =>
      step.hints
        .filter((hint) => hint.level === level)
        .map((hint) => hintLine(hint, c, `${words.placeOf(step)} ${step.operation}: `)),
    ),
  );
  if (hints.length === 0) return "";
  const more = hints.splice(MOST_FAILURE_HINTS).length;
  const lines = more > 0 ? [...hints, c.dim(`… ${counted(more, "more hint")}`)] : hints;
  return `\n\n${c.bold("Hints from its steps")}\n${indented(lines.join("\n"), 2)}\n`;
}

export function stepsSummary(steps: Step[], c: Colors): string {
  const bases = [...new Set(steps.map(({ basis }) => basis))].map(
    (basis) => `${steps.filter((step) => step.basis === basis).length} ${basis}`,
  );
  const count = warningsOf(steps).length;
  const warnings = counted(count, "warning");
  if (steps.length === 0) return "";
  const advice = steps.some(({ basis }) => basis === "restored")
    ? ". To count the restored steps' rows, add --checkpoints off"
    : "";
  return `${bases.join(", ")}; ${count ? c.yellow(warnings) : warnings}${advice}`;
}

function hintLine({ level, message }: Hint, c: Colors, place = ""): string {
  const text = oneLine(place + message);
  return level === "warning"
    ? `${c.bold(c.yellow("warning:"))} ${c.yellow(text)}`
    : `${c.cyan("hint:")} ${text}`;
}

function factsOf(step: Step, level: StepLevel): string[] {
  const isEstimate = step.basis === "sampled";
  const more = [
    words.stateOf(step).join("; "),
    ...(step.columns ?? []).map((one) => `${one.name}: ${words.statisticsOf(one, isEstimate)}`),
  ];
  const most = [
    words.sampleOf(step),
    ...(step.nulls ?? []).map(
      ({ column, before, after }) =>
        `${column}: ${words.amount(before, isEstimate)} → ${words.amount(after, isEstimate)} nulls`,
    ),
  ];
  return [
    step.note,
    words.intervalsOf(step),
    ...(level === "warning" ? [] : more),
    ...(level === "debug" ? most : []),
  ].filter((fact): fact is string => Boolean(fact));
}

function tablesOf({ tables = [] }: Step, c: Colors): string[] {
  return tables.flatMap(({ title, columns, rows }) => {
    const cells = [columns, ...rows.map((row) => row.map((cell) => cell ?? "null"))];
    const maxWidth = Math.max(CELL_WIDTH, Math.floor(100 / columns.length));
    const [head = "", ...body] = alignColumns(cells, { maxWidth });
    return [c.bold(oneLine(title)), `  ${c.dim(head)}`, ...body.map((line) => `  ${line}`)];
  });
}
