import { applyEdits, type Edit, type Range } from "../../../protocol/mutants.js";
import type { Change, Rewrite } from "./change.js";
import { holds } from "./outline.js";
import { plainNames, shorthandsAround, spelledOut } from "./placeholders.js";

/** The edits that would make the user's file this mutant. */
export function shownEdits({ rewrites }: Change): Edit[] {
  return rewrites.flatMap((rewrite) => {
    const edits = editsOf(rewrite, []);
    const shorthands = shorthandsAround(rewrite.site);
    const holes = shorthands.flatMap((one) => one.holes);
    const keepsShape = (edit: Edit): boolean =>
      /^[^(){},]+$/.test(edit.text) && !holes.some((hole) => holds(edit, hole));
    if (shorthands.length === 0 || edits.every(keepsShape)) return edits;

    const spelled = shorthands.map((one, depth) => {
      const names = plainNames(one).map((name) => name + "x".repeat(depth));
      return { at: one.range.start, ...spelledOut(one, (_, index) => names[index] ?? "") };
    });
    const names = spelled.flatMap((one) => one.edits);
    const own = editsOf(rewrite, names);
    return [
      ...spelled.reverse().map(({ at, head }) => ({ start: at, end: at, text: head })),
      ...own,
      ...names.filter((name) => !own.some((edit) => holds(edit, name))),
    ];
  });
}

/** What stays in its place is no part of an edit. `names` apply to what moves. */
function editsOf({ site, pieces }: Rewrite, names: Edit[]): Edit[] {
  const { source } = site.node;
  const quote = (range: Range): string => {
    const inside = names.filter((name) => holds(range, name));
    const moved = inside.map(({ start, end, text }) => ({
      start: start - range.start,
      end: end - range.start,
      text,
    }));
    return applyEdits(source.slice(range), moved);
  };
  const edits: Edit[] = [];
  let [start, text] = [site.range.start, ""];
  for (const piece of [...pieces, { start: site.range.end, end: site.range.end }]) {
    if (typeof piece === "string") text += piece;
    else if (!holds({ start, end: site.range.end }, piece)) text += quote(piece);
    else {
      if (text !== "" || piece.start > start) edits.push({ start, end: piece.start, text });
      [start, text] = [piece.end, ""];
    }
  }
  return edits;
}
