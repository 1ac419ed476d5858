import type { Mark, Marks } from "../../../protocol/dataflow.js";

export function partsOf(mark: Mark): { step: string; site: string; outcome: string } {
  const [step = "", site = "", ...rest] = mark.split("|");
  return { step, site, outcome: rest.join("|") };
}

/**
 * A line that is too short is one fault, whichever field it lacks. So, as in the BigTest paper,
 * a step's indexes out of range count as one path, and the site is left out of what identifies it.
 */
export function essence(marks: Iterable<Mark>): Set<Mark> {
  return new Set(
    [...marks].map((mark) => {
      const { step, outcome } = partsOf(mark);
      return /^throws .*Index(OutOfBounds|Error)/.test(outcome) ? `${step}||${outcome}` : mark;
    }),
  );
}

/** Equal for the marks of one path. */
export function keyOf(marks: Marks): string {
  return [...essence(marks)].sort().join("\n");
}

/** Whether `whole` is a path that does all that `part` does. */
export function includes(whole: Marks, part: Marks): boolean {
  const all = essence(whole);
  return [...essence(part)].every((mark) => all.has(mark));
}

export function isCrash(marks: Marks): boolean {
  return marks.some((mark) => mark.endsWith("||crash"));
}
