import type { BenchCase, BenchResult, Series, Spread } from "../../../protocol/bench.js";

const COLUMNS = [
  ...["run", "kind", "id", "program", "size", "input_bytes", "scenario", "mechanism", "format"],
  ...["hash", "hash_input", "case", "outcome", "unit", "median", "min", "max", "repeats"],
  ...["startup_ms", "key_ms", "input_hash_ms", "compute_ms", "write_ms", "restore_ms"],
  ...["target", "met"],
] as const;

type Cell = string | number | boolean | undefined;
type Row = { [Column in (typeof COLUMNS)[number]]?: Cell };

/** One table, whose `kind` says what a row's median is of. Later releases only add columns. */
export function csvOf(result: BenchResult): string {
  const rows: Row[] = [
    ...result.series.flatMap((series) => [
      ...series.cases.map((one) => ({ ...seriesCells(series), ...caseCells(one) })),
      { ...seriesCells(series), kind: "storage", ...figure("bytes", series.storedBytes) },
    ]),
    ...result.ratios.map(({ id, program, value, target, met }) => {
      return { kind: "ratio", id, program, ...figure("times", value), target, met };
    }),
    ...(result.project?.tests ?? []).flatMap(({ id, plainMs, firstMs, laterMs }) => [
      { kind: "test", id, mechanism: "none", case: 1, ...figure("ms", plainMs) },
      { kind: "test", id, mechanism: "dtc", case: 1, ...figure("ms", firstMs) },
      { kind: "test", id, mechanism: "dtc", case: 2, ...figure("ms", laterMs) },
    ]),
  ];
  const lines = rows.map((row) => COLUMNS.map((name) => ({ ...row, run: result.id })[name]));
  return [COLUMNS, ...lines].map((cells) => `${cells.map(field).join(",")}\r\n`).join("");
}

function seriesCells(series: Series): Row {
  const { id, program, size, scenario, mechanism, format, hash } = series;
  const input = { input_bytes: series.inputBytes, hash_input: series.hashInput };
  return { id, program, size, scenario, mechanism, format, hash, ...input };
}

function caseCells({ number, outcome, ms, phases }: BenchCase): Row {
  return {
    kind: "case",
    case: number,
    outcome,
    ...figure("ms", ms),
    startup_ms: phases.startupMs,
    key_ms: phases.keyMs,
    input_hash_ms: phases.inputHashMs,
    compute_ms: phases.computeMs,
    write_ms: phases.writeMs,
    restore_ms: phases.restoreMs,
  };
}

function figure(unit: string, { median, min, max, samples }: Spread): Row {
  return { unit, median, min, max, repeats: samples.length };
}

/** A spreadsheet would run a text that starts like a formula, even in quotes. */
function field(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
