import { OPERATORS, type Operator, type Range } from "../../protocol/mutants.js";
import type { Mask } from "../../protocol/secrets.js";
import type { Colors } from "../../report/screen.js";
import { counted, oneLine, printable } from "../../report/text.js";
import { STATUSES, type Mutant, type Status } from "./mutant.js";
import { editedRange, positionAt, spanOf } from "./position.js";
import type { Figures, MutationReport } from "./report.js";

const WORDS: Record<Status, string> = {
  Killed: "killed",
  Timeout: "timed out",
  Survived: "survived",
  NoCoverage: "not reached",
  CompileError: "invalid",
  RuntimeError: "not judged",
  Ignored: "equivalent",
  Pending: "not run",
};

export function labelOf({ mutation, source }: Mutant): string {
  const { line } = positionAt(source, mutation.range.start);
  return oneLine(`${mutation.file}:${line} ${mutation.description}`);
}

/** With its edit as a diff, and the reason for its verdict. */
export function mutantBlock(mutant: Mutant, c: Colors, mask: Mask): string {
  const { id, verdict } = mutant;
  const { status, reason, killedBy = [], ran = [] } = verdict;
  const passed = status === "Survived" ? `${counted(ran.length, "test")} passed.` : undefined;
  const by = killedBy.length > 0 ? `By ${killedBy.join(", ")}` : undefined;
  const notes = [by, passed, reason?.split("\n")[0]].filter((one) => one !== undefined);
  const title = `${c.bold(WORDS[status])} ${c.cyan(id)} ${mask(labelOf(mutant))}`;
  const diff = diffOf(mutant).map((line) =>
    (line.startsWith("-") ? c.red : c.green)(`  ${printable(mask(line))}`),
  );
  return [title, ...diff, ...notes.map((note) => c.dim(`  ${oneLine(mask(note))}`)), ""].join("\n");
}

/** The whole lines that each edit touches. Edits that share a line make one hunk. */
function diffOf({ mutation, source }: Pick<Mutant, "mutation" | "source">): string[] {
  const hunks: { lines: Range; edits: typeof mutation.edits }[] = [];
  for (const edit of mutation.edits.toSorted((a, b) => a.start - b.start)) {
    const lines = {
      start: source.slice(0, edit.start).lastIndexOf("\n") + 1,
      end: `${source}\n`.indexOf("\n", edit.end),
    };
    const last = hunks.at(-1);
    if (last && last.lines.end >= lines.start) {
      [last.lines, last.edits] = [spanOf([last.lines, lines]), [...last.edits, edit]];
    } else hunks.push({ lines, edits: [edit] });
  }
  return hunks.flatMap(({ lines, edits }) => {
    const [old = [], fresh = []] = [[], edits].map((some) =>
      editedRange(source, some, lines).replace(/\r$/, "").split(/\r?\n/),
    );
    while (old.length > 0 && old[0] === fresh[0]) [old, fresh].forEach((side) => side.shift());
    while (old.length > 0 && old.at(-1) === fresh.at(-1))
      [old, fresh].forEach((side) => side.pop());
    return [
      ...old.map((line) => `- ${line}`),
      ...fresh.filter((line) => line.trim() !== "").map((line) => `+ ${line}`),
    ];
  });
}

export function countsText({ statuses }: Pick<Figures, "statuses">): string {
  return STATUSES.flatMap((status) =>
    statuses[status] ? `${statuses[status]} ${WORDS[status]}` : [],
  ).join(", ");
}

/** Rounded down, so that a score below a threshold never looks like it. */
export function percent(value: number | undefined): string {
  return value === undefined ? "-" : `${(Math.floor(value * 10) / 10).toFixed(1)}%`;
}

export function operatorTable({ summary }: MutationReport, fullMatrix: boolean): string[] {
  const row = (name: string, cells: (string | number)[], rest: string): string => {
    const shown = cells.slice(0, fullMatrix ? 3 : 2);
    const padded = shown.map((cell, at) => String(cell).padStart(at < 2 ? 9 : 14));
    return `${name.padEnd(14)}${padded.join("")}  ${rest}`.trimEnd();
  };
  const rows = (Object.keys(OPERATORS) as Operator[]).flatMap((name) => {
    const figures = summary.operators[name];
    if (!figures) return [];
    const { mutants, score, killedRatio } = figures;
    return row(name, [mutants, percent(score), percent(killedRatio)], countsText(figures));
  });
  return rows.length > 0
    ? [row("Operator", ["Mutants", "Score", "Killed ratio"], ""), ...rows]
    : [];
}
