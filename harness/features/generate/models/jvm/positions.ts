// Z3 takes seconds for a substring that ends at an `indexOf`. But that is one of the two pieces
// that the separator cuts the text into, and pieces are solved at once.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Splitter, Term } from "../../symbolic/terms.js";
import { bare } from "./arithmetic.js";
import { need, ONE, ZERO } from "./basics.js";

const cuts = new WeakMap<Term, { text: Term; splitter: Splitter }>();

const isCut = (text: Term, splitter: Splitter): Term => t.eq(t.pieces(text, splitter), t.int(2));

/** `indexOf` or `lastIndexOf`. */
export function positionOf(m: Machine, text: Term, separator: string, isLast: boolean): Term {
  const split = (whole: string): string[] => {
    const at = isLast ? whole.lastIndexOf(separator) : whole.indexOf(separator);
    return at < 0 ? [whole] : [whole.slice(0, at), whole.slice(at + separator.length)];
  };
  const id = `${isLast ? "last" : "first"} ${separator}`;
  const splitter = { id, separator, isLiteral: false, dropsTrailing: false, split };
  m.know(t.or(isCut(text, splitter), t.eq(t.pieces(text, splitter), ONE)));
  const position = t.ite(isCut(text, splitter), t.length(t.piece(text, splitter, 0)), t.int(-1));
  if (position.op !== "const") cuts.set(position, { text, splitter });
  return position;
}

/** `substring`, if it ends at such a position or is all that follows one. */
export function halfOf(m: Machine, text: Term, from: Term, to: Term): Term | undefined {
  const part = (of: Term, start: Term): Term => {
    const isInside = t.and(t.le(ZERO, start), t.le(start, t.length(of)));
    if (start !== ZERO) need(m, isInside, "java.lang.StringIndexOutOfBoundsException");
    return t.drop(of, start);
  };
  const end = cuts.get(to);
  if (end?.text === text && from.op === "const") {
    need(m, isCut(text, end.splitter), "java.lang.StringIndexOutOfBoundsException");
    return part(t.piece(text, end.splitter, 0), from);
  }
  const sum = bare(from, "I");
  const [position, offset] = (sum.op === "add" ? sum.args : [from, ZERO]) as [Term, Term];
  const start = cuts.get(position);
  if (start?.text !== text || to !== t.length(text) || offset.op !== "const") return undefined;
  const { splitter } = start;
  if (!m.decide(isCut(text, splitter))) return part(text, t.sub(offset, ONE));
  const [skipped, after] = [Number(offset.value), t.piece(text, splitter, 1)];
  const { separator } = splitter;
  if (skipped >= separator.length) return part(after, t.int(skipped - separator.length));
  return skipped < 0 ? undefined : t.concat(t.text(separator.slice(skipped)), after);
}
