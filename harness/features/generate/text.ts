import type { Crash, Generated, GeneratedPath } from "../../protocol/generated.js";
import { labelled, resultLine } from "../../report/lines.js";
import type { Colors } from "../../report/screen.js";
import { counted, oneLine } from "../../report/text.js";

const LONGEST_ROWS = 160;
const EXAMPLES = 2;
const STATUSES = ["covered", "missed", "infeasible", "unknown"] as const;

const at = ({ file, line }: { file?: string; line?: number }): string =>
  file ? ` at ${oneLine(file)}:${line}` : "";
const cut = (text: string): string =>
  text.length > LONGEST_ROWS ? `${text.slice(0, LONGEST_ROWS)}…` : text;

function rowsText(inputs: Record<string, unknown[]>): string {
  const parts = Object.entries(inputs).flatMap(([name, rows]) =>
    rows.length > 0 ? [`${name}: ${rows.map((row) => JSON.stringify(row)).join(", ")}`] : [],
  );
  return oneLine(cut(parts.join("; ") || "no rows"));
}

function pathLines(path: GeneratedPath, c: Colors): string[] {
  const { id, status, description, reason, inputs, count } = path;
  const color = { covered: c.green, missed: c.red, infeasible: c.dim, unknown: c.yellow }[status];
  const often = count ? c.dim(`  ${count.toLocaleString("en")}×`) : "";
  const detail = reason
    ? oneLine(`${reason}${at(path) && `,${at(path)}`}`)
    : inputs && !count && rowsText(inputs);
  return [
    `${String(id).padStart(4)}  ${color(status.padEnd(10))}  ${oneLine(description)}${often}`,
    ...(detail ? [`${" ".repeat(18)}${c.dim(detail)}`] : []),
  ];
}

export function findingLines({ crashes, paths }: Generated, c: Colors): string[] {
  const kindOf = (crash: Crash): string => JSON.stringify([crash.type, at(crash), crash.code]);
  const bugs = [...new Set(crashes.map(kindOf))].flatMap((kind) => {
    const alike = crashes.filter((crash) => kindOf(crash) === kind);
    const { type, message } = alike[0]!;
    return [
      `  ${c.red(oneLine(type))}${at(alike[0]!)}${message && `: ${cut(oneLine(message))}`}`,
      ...alike.slice(0, EXAMPLES).map(({ inputs }) => `    ${rowsText(inputs)}`),
      ...(alike.length > EXAMPLES ? [c.dim(`    and ${alike.length - EXAMPLES} more`)] : []),
    ];
  });
  return [
    ...(bugs.length > 0
      ? ["", c.bold("Likely bugs: inputs on which the function throws"), ...bugs]
      : []),
    "",
    c.bold("Paths"),
    ...paths.flatMap((path) => pathLines(path, c)),
    "",
  ];
}

export function summaryLines(report: Generated, written: string[], c: Colors): string[] {
  const { paths, unmodelled, rowsRead, tests, rows } = report;
  const counts = STATUSES.flatMap((status) => {
    const { length } = paths.filter((path) => path.status === status);
    return length > 0 || status === "covered" ? [`${length} ${status}`] : [];
  });
  const read = Object.entries(rowsRead ?? {}).map(
    ([name, count]) => `${counted(count, "row")} of ${name}`,
  );
  const lines: [string, string | false][] = [
    ...report.notes.map((note): [string, string] => ["Note", note]),
    ...unmodelled.map((gap): [string, string] => ["No model", gap.what + at(gap)]),
    ...report.limits.map((limit): [string, string] => ["Partial", limit]),
    ["Read", read.join(", ")],
    ["Paths", counts.join(", ")],
    ["Tests", !rowsRead && `${tests}, with ${counted(rows, "row")}`],
    ["Minimized", report.minimized !== undefined && counted(rows, "row")],
    ...written.map((file): [string, string] => ["Written", file]),
  ];
  return [
    ...lines.flatMap(([label, text]) => (text ? [labelled(label, oneLine(text), c)] : [])),
    resultLine({ status: "done", durationMs: report.durationMs }, c),
  ];
}
