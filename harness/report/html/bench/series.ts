import type { BenchResult, Series, Spread } from "../../../protocol/bench.js";
import { size } from "../../text.js";
import type { Line } from "../charts/lines.js";
import { h, type Content } from "../markup.js";
import { groupBy, time } from "../values.js";

const PROGRAMS = new Map([
  ["wordcount-rdd", "Word count, RDD"],
  ["wordcount-dataset", "Word count, Dataset"],
  ["wordcount-pyspark", "Word count, PySpark"],
  ["triangles", "Triangle count"],
  ["pagerank", "PageRank"],
  ["pi", "Pi"],
  ["project", "The project's tests"],
]);

/** A mechanism looks the same in every chart. */
export const LOOKS = {
  none: { label: "No checkpoint", ink: "grey", shape: "square" },
  spark: { label: "Spark's checkpoint()", ink: "orange", shape: "triangle" },
  dtc: { label: "DTC", ink: "blue", shape: "circle" },
} as const satisfies Record<Series["mechanism"], Omit<Line, "stretches">>;

export const RUNS = {
  first: { label: "DTC, first run", ink: "sky", shape: "diamond" },
  later: { ...LOOKS.dtc, label: "DTC, later runs" },
} as const;

export function programName(program: string): string {
  return PROGRAMS.get(program) ?? program;
}

/** The series at the usual size of input, by program. */
export function byProgram({ series }: BenchResult): [Series, ...Series[]][] {
  return groupBy(
    series.filter((one) => one.size === 1),
    ({ program }) => program,
  );
}

/** Of one program's series, those that the headline compares: one a mechanism, in one scenario. */
export function contenders(series: Series[]): Series[] {
  const all = series.filter(({ headline }) => headline);
  const scenario = all.some((one) => one.mechanism === "dtc" && one.scenario === "consecutive")
    ? "consecutive"
    : "restart";
  return Object.keys(LOOKS).flatMap((mechanism) => {
    const own = all.filter((one) => one.mechanism === mechanism);
    return own.find((one) => one.scenario === scenario) ?? own.slice(0, 1);
  });
}

export function inputOf(series: Series[]): string | undefined {
  const bytes = series.find(({ inputBytes }) => inputBytes)?.inputBytes;
  return bytes === undefined ? undefined : `${size(bytes)} of input`;
}

export function rangeOf(
  { min, max }: Spread,
  format: (value: number) => string,
): string | undefined {
  return format(min) === format(max) ? undefined : `${format(min)} to ${format(max)}`;
}

/** For a table: the median, over the range of the repeats. */
export function spreadCell(spread: Spread | undefined, format = time): Content {
  if (spread === undefined) return undefined;
  const range = rangeOf(spread, format);
  return [format(spread.median), range && h("small", {}, range)];
}

export function spreadText(spread: Spread, format = time): string {
  const range = rangeOf(spread, format);
  return `${format(spread.median)}${range ? ` (${range})` : ""}`;
}

/** Short, for an axis. */
export function tickTime(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${ms / 1000} s`;
}
