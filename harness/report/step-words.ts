import type { RunRecord } from "../protocol/record.js";
import type { Step, StepColumn } from "../protocol/steps.js";
import { counted } from "./text.js";

// How the terminal and the page both put a step's facts.

const METHODS: Record<string, string> = {
  rows: "drawn one by one",
  blocks: "from random blocks of the files",
  keys: "drawn by key",
  join: "that met all rows with their keys",
};

export function stepsOf({ tests, steps = [] }: RunRecord): Step[] {
  return [...tests.flatMap((test) => test.steps ?? []), ...steps];
}

export function placeOf({ file, line }: Step): string {
  return `${file}:${line}`;
}

/** An estimate is marked, and has no more figures than are worth reading. */
export function amount(count: number | null, isEstimate = false): string {
  if (count === null) return "?";
  const digits = isEstimate ? { maximumSignificantDigits: 3 } : {};
  return `${isEstimate ? "~" : ""}${count.toLocaleString("en-US", digits)}`;
}

export function flowOf(step: Step): string {
  const { rowsIn, rowsOut } = step;
  const out = amount(rowsOut, step.rowsOutInterval !== undefined);
  if (step.basis === "restored") return rowsOut === null ? "" : out;
  return `${amount(rowsIn, step.rowsInInterval !== undefined)} → ${out}`;
}

export function changeOf({ change }: Step): string {
  return change ? `${change > 0 ? "+" : "-"}${share(Math.abs(change))}` : "";
}

/** Neither a few rows nor nearly all may read as none or all. */
function share(part: number): string {
  if (part > 0 && part < 0.001) return "<0.1%";
  if (part > 0.999 && part < 1) return ">99.9%";
  return `${(part * 100).toLocaleString("en-US", { maximumFractionDigits: 1 })}%`;
}

export function intervalsOf(step: Step): string | undefined {
  const { sample, rowsInInterval, rowsOutInterval, removedInterval } = step;
  if (sample === undefined) return undefined;
  const range = (ends: number[]): string => ends.map((end) => amount(end)).join(" to ");
  const parts = [
    rowsInInterval && `${range(rowsInInterval)} in`,
    rowsOutInterval && `${range(rowsOutInterval)} out`,
    removedInterval && `${removedInterval.map(share).join(" to ")} removed`,
  ];
  const confidence = Number((sample.confidence * 100).toFixed(2));
  return `${confidence}% intervals: ${parts.filter(Boolean).join(", ")}`;
}

export function sampleOf({ sample }: Step): string | undefined {
  if (sample === undefined) return undefined;
  const rows = `${counted(sample.rows, "row")} ${METHODS[sample.method] ?? ""}`.trim();
  return `${rows}, seed ${sample.seed}${sample.saved ? `, saved in ${sample.saved}` : ""}`;
}

/** What a step did besides changing the number of rows. */
export function stateOf(step: Step): string[] {
  const { columnsIn, columnsOut, inputs, nulls } = step;
  const isEstimate = step.basis === "sampled";
  const total = (side: "before" | "after"): number =>
    (nulls ?? []).reduce((sum, column) => sum + column[side], 0);
  const [before, after] = [total("before"), total("after")];
  const sides = inputs?.map(({ rows, interval }) => amount(rows, interval !== undefined));
  const gone = before > after ? ` (-${share(1 - after / before)})` : "";
  return [
    sides && `inputs of ${sides.join(" and ")} rows`,
    columnsIn !== columnsOut && `${columnsIn} → ${columnsOut} columns`,
    nulls && `${amount(before, isEstimate)} → ${amount(after, isEstimate)} nulls${gone}`,
  ].filter((fact) => typeof fact === "string");
}

export function figure(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return value.toPrecision(4);
  const digits = size >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en-US", digits);
}

export function statisticsOf(column: StepColumn, isEstimate: boolean): string {
  const figures = (["min", "max", "mean", "stddev"] as const).flatMap((name) =>
    column[name] === undefined ? [] : `${name} ${figure(column[name])}`,
  );
  const nulls = `${amount(column.nulls, isEstimate)} null`;
  const values = figures.join(", ") + (isEstimate && figures.length > 0 ? " in the sample" : "");
  return [column.type, column.masked && "masked", values, nulls].filter(Boolean).join(", ");
}
