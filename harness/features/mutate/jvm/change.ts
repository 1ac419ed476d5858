import type { Edit, Operator, Range, Trait } from "../../../protocol/mutants.js";
import type { Node } from "./outline.js";

/** New text, or a stretch of the source. */
export type Piece = string | Range;

/** An expression that a switch can stand for. */
export interface Site {
  node: Node;
  range: Range;
  /** A part that comes first in every version of it, and so is compiled and run only once. */
  receiver?: Range;
}

/** What a site becomes. The switch and the edit that the user sees are both made from this. */
export interface Rewrite {
  site: Site;
  pieces: Piece[];
}

/** One mutant. Only a swap has more than one rewrite. */
export interface Change {
  operator: Operator;
  description: string;
  trait?: Trait;
  range: Range;
  rewrites: [Rewrite, ...Rewrite[]];
}

/** Like an edit, but its text may quote the source. */
export interface Patch extends Range {
  pieces: Piece[];
}

export function patch(range: Range, ...pieces: Piece[]): Patch {
  return { start: range.start, end: range.end, pieces };
}

export function insertion(at: number, ...pieces: Piece[]): Patch {
  return { start: at, end: at, pieces };
}

export function patched(range: Range, patches: Patch[]): Piece[] {
  const pieces: Piece[] = [];
  let at = range.start;
  for (const one of patches.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    pieces.push({ start: at, end: one.start }, ...one.pieces);
    at = one.end;
  }
  pieces.push({ start: at, end: range.end });
  return pieces.filter((one) => typeof one === "string" || one.end > one.start);
}

export function asPatch({ text, ...range }: Edit): Patch {
  return patch(range, text);
}

/** A call's mutants are about its step, so that an edit to its receiver leaves their ids alone. */
export function change(
  site: Site & { step?: Range },
  operator: Operator,
  description: string,
  pieces: Piece[],
  trait?: Trait,
): Change {
  const range = site.step ?? site.range;
  return { operator, description, trait, range, rewrites: [{ site, pieces }] };
}
