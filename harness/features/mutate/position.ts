import { applyEdits, type Edit, type Range } from "../../protocol/mutants.js";

export function spanOf(ranges: Range[]): Range {
  return {
    start: Math.min(...ranges.map(({ start }) => start)),
    end: Math.max(...ranges.map(({ end }) => end)),
  };
}

/** Both count from 1. */
export function positionAt(source: string, offset: number): { line: number; column: number } {
  const lines = source.slice(0, offset).split("\n");
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

/** What the edits, which all lie in the range, make of it. */
export function editedRange(source: string, edits: Edit[], { start, end }: Range): string {
  const edited = applyEdits(source, edits);
  return edited.slice(start, edited.length - (source.length - end));
}
