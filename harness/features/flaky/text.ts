import type { Failure, Finding, FlakyReport } from "../../protocol/flaky.js";
import type { Mask } from "../../protocol/secrets.js";
import { failureText, labelled, resultLine } from "../../report/lines.js";
import type { Colors } from "../../report/screen.js";
import { counted, indented, oneLine, printable } from "../../report/text.js";
import { FACTOR, type FactorName } from "./factors.js";

const MOST_NAMED = 3;

export function sweepLine(
  factor: FactorName | undefined,
  { runs, failed, tests }: Record<"runs" | "failed" | "tests", number>,
  c: Colors,
): string {
  const name = (factor ?? "nothing varied").padEnd(20);
  if (runs === 0) return c.dim(`  ${name} the tests give it nothing to vary`);
  const outcome = failed > 0 ? c.yellow(`${failed} of ${tests} failed`) : "none failed";
  return `  ${name} ${counted(runs, "run").padEnd(8)} ${outcome}`;
}

export function findingBlock(
  found: Finding | Failure,
  source: { project: string; mask: Mask },
  c: Colors,
): string {
  const name = oneLine(found.module ? `${found.id} (in ${found.module})` : found.id);
  const body = [failureText(found, source, c), "", `Replay: ${printable(found.replay)}`];
  if (!("factor" in found)) return block(c.red(`✗ ${name} fails`), body, c);
  const { factor, detail } = found;
  const cause = factor === "random" ? "fails at random" : `depends on ${FACTOR[factor].title}`;
  return block(c.yellow(`! ${name} ${cause} (${factor})`), [oneLine(detail), "", ...body], c);
}

function block(title: string, body: string[], c: Colors): string {
  return `\n${c.bold(title)}\n${indented(body.join("\n"), 4)}`;
}

export function closingLines(report: FlakyReport, c: Colors): string[] {
  const gaps = new Map<string, string[]>();
  for (const { id, factor, reason } of report.notVaried) {
    const words = `${factor}: ${oneLine(reason)}`;
    gaps.set(words, [...(gaps.get(words) ?? []), oneLine(id)]);
  }
  const notes = [...gaps].flatMap(([words, ids]) => {
    const more = ids.length > MOST_NAMED ? [`and ${ids.length - MOST_NAMED} more`] : [];
    const named = [...ids.slice(0, MOST_NAMED), ...more].map((line) => c.dim(`    ${line}`));
    return [`Not varied in full, ${words}`, ...named];
  });
  const paints = {
    flaky: c.yellow,
    failing: c.red,
    clean: c.green,
    "partly-varied": c.yellow,
    skipped: c.yellow,
  };
  const counts = Object.entries(paints).flatMap(([kind, paint]) => {
    const { length } = report.tests.filter(({ verdict }) => verdict === kind);
    return length > 0 ? [paint(`${length} ${kind.replace("-", " ")}`)] : [];
  });
  return [
    ...(notes.length > 0 ? ["", ...notes] : []),
    "",
    ...(counts.length > 0 ? [labelled("Tests", counts.join(", "), c)] : []),
    `${resultLine(report, c)}, after ${counted(report.runs, "run")}`,
  ];
}
