import type { BenchResult, Ratio, Series, Spread } from "../../../protocol/bench.js";
import { alignColumns } from "../../../report/columns.js";
import { duration, size } from "../../../report/text.js";
import { titleOf } from "../matrix.js";

const SHOWN_TESTS = 15;

/** The result as tables for a terminal. */
export function describeResult(result: BenchResult): string[] {
  const programs = [...new Set(result.series.map(({ program }) => program))];
  return [
    ...programs.flatMap((program) => {
      const own = <T extends { program: string }>(all: T[]): T[] =>
        all.filter((one) => one.program === program);
      const lines = [
        ...seriesTable(own(result.series)),
        "",
        ...alignColumns(
          own(result.ratios).map((ratio) => ratioRow(ratio, result)),
          { right: [1] },
        ),
        ...own(result.breakEven).map(({ inputBytes, bound }) => {
          const where = { at: "from about", below: "already at", above: "not even at" }[bound];
          return `A first and a later run beat two plain ones ${where} ${size(inputBytes)} of input.`;
        }),
      ];
      return ["", titleOf(program), ...lines.map((line) => line && `  ${line}`)];
    }),
    ...testTable(result),
    ...(result.baseline?.comparisons ?? []).flatMap(({ title, verdict, before, now }) =>
      title && verdict === "worse"
        ? [`WORSE: ${title}: ${figure(now)}, was ${figure(before)}`]
        : [],
    ),
    "",
    `Medians of ${result.repeats} (least to most) on ${result.master}, ${result.machine.cores} cores ` +
      `of ${result.machine.cpu}, in ${duration(result.durationMs)}.`,
  ];
}

function seriesTable(all: Series[]): string[] {
  const time = (spread: Spread | undefined): string => (spread ? duration(spread.median) : "");
  const rows = all.map((series) => [
    series.label,
    series.inputBytes === undefined ? "" : size(series.inputBytes),
    time(series.firstMs),
    time(series.laterMs),
    time(series.restartMs),
    size(series.storedBytes.median),
  ]);
  const head = ["", "Input", "First", "Later", "New JVM", "Stored"];
  const used = (_: string, column: number): boolean => rows.some((row) => row[column] !== "");
  return alignColumns(
    [head, ...rows].map((row) => row.filter(used)),
    { right: [1, 2, 3, 4, 5] },
  );
}

function ratioRow(ratio: Ratio, { baseline }: BenchResult): string[] {
  const { median, min, max, samples } = ratio.value;
  const target = `${ratio.better === "higher" ? "at least" : "at most"} ${ratio.target}`;
  const change = baseline?.comparisons.find(({ id }) => id === ratio.id);
  const verdicts = { same: "as before", better: "better", worse: "WORSE" };
  return [
    ratio.title,
    figure(median),
    samples.length > 1 ? `(${figure(min)} to ${figure(max)})` : "",
    ratio.met === undefined ? "" : `${target}: ${ratio.met ? "met" : "MISSED"}`,
    change ? `${verdicts[change.verdict]}: was ${figure(change.before)}` : "",
  ];
}

function testTable({ project }: BenchResult): string[] {
  const tests = (project?.tests ?? [])
    .filter(({ hits, misses, bypasses }) => hits + misses + bypasses > 0)
    .sort((a, b) => b.plainMs.median - b.laterMs.median - (a.plainMs.median - a.laterMs.median));
  if (tests.length === 0) return [];
  const rows = tests
    .slice(0, SHOWN_TESTS)
    .map(({ id, plainMs, firstMs, laterMs, hits, misses, bypasses }) => [
      id,
      ...[plainMs, firstMs, laterMs].map(({ median }) => duration(median)),
      `${hits} of ${hits + misses + bypasses}`,
    ]);
  const head = ["Tests with checkpoints", "Plain", "First", "Later", "Hits"];
  const rest = tests.length - rows.length;
  return [
    "",
    ...alignColumns([head, ...rows], { right: [1, 2, 3, 4], maxWidth: 70 }),
    ...(rest > 0 ? [`The JSON and CSV have ${rest} more.`] : []),
  ];
}

function figure(value: number): string {
  return value.toFixed(value < 10 ? 2 : 1);
}
