import { ExitCode, HarnessError } from "../../protocol/errors.js";
import type { Outcome, Sample } from "./journal.js";

type Answer = Sample["answer"];

/** Sums of doubles depend on the order in which a shuffle delivers them. */
const ROUNDING = 1e-9;
const REPORT = "No figure of this run counts. Please report this, with the command.";

/** A fault that measuring again would not mend. */
export class Unsound extends HarnessError {
  constructor(code: string, message: string) {
    super(code, message, ExitCode.failed);
  }
}

/** Case 1 must have computed and stored, and every later one must have restored. */
export function checkOutcomes({ series, samples }: Outcome): void {
  for (const { number, checkpoints } of samples) {
    const wanted = number === 1 ? "miss" : "hit";
    if (checkpoints.length === 1 && checkpoints[0]?.outcome === wanted) continue;
    const seen = checkpoints.map(({ outcome, reason }) => `a ${outcome} (${reason})`);
    const isBypass = checkpoints.some(({ outcome }) => outcome === "bypass");
    throw new Unsound(
      "BENCH_NO_HIT",
      `Case ${number} of ${series} should be a ${wanted}, but had ` +
        `${seen.join(" and ") || "no checkpoint"}. ${isBypass ? "Mend that, and run again." : REPORT}`,
    );
  }
}

/** Every case on one input must give one answer, whatever its mechanism, repeat or language. */
export function checkAnswers(outcomes: Outcome[]): void {
  const first = new Map<string, { where: string; answer: Answer }>();
  for (const { series, samples } of outcomes) {
    const [program = "", size] = series.split("/");
    for (const sample of samples) {
      for (const part of ["answer", "whole"] as const) {
        const answer = sample[part];
        if (answer === undefined) continue;
        const question = `${program.split("-")[0]} ${size} ${part}`;
        const where = `case ${sample.number} of ${series}`;
        const known = first.get(question) ?? { where, answer };
        first.set(question, known);
        if (isSame(known.answer, answer)) continue;
        throw new Unsound(
          "BENCH_MISMATCH",
          `The results differ: ${known.where} gave ${known.answer.join(" ")}, and ${where} gave ` +
            `${answer.join(" ")}. ${REPORT}`,
        );
      }
    }
  }
}

function isSame(these: Answer, those: Answer): boolean {
  return (
    these.length === those.length &&
    these.every((one, index) => {
      const other = those[index];
      if (typeof one === "string" || typeof other !== "number") return one === other;
      return Math.abs(one - other) <= ROUNDING * Math.abs(one);
    })
  );
}
