import type { Edit, Range } from "../../../protocol/mutants.js";
import type { Site } from "./change.js";
import { ancestors, descendants, holds, rangeOf, type Node } from "./outline.js";

/** A function such as `_ + _`. New brackets around an underscore would change what that means. */
export interface Shorthand {
  node: Node;
  range: Range;
  /** In the order of the parameters. `annotation` is the `: Int` of `(_: Int)`. */
  holes: (Range & { annotation: string })[];
}

const known = new WeakMap<Node, Shorthand | undefined>();

export function asShorthand(node: Node): Shorthand | undefined {
  if (node.kind === "Function" && !known.has(node)) known.set(node, read(node));
  return known.get(node);
}

function read(node: Node): Shorthand | undefined {
  const { source } = node;
  const names = node.children.slice(0, -1).map(({ name }) => name);
  const holes = descendants(node)
    .filter((one) => one.kind === "Ident" && names.includes(one.name) && source.slice(one) === "_")
    .sort((a, b) => a.start - b.start)
    .map(({ start, end, parent }) => {
      const typed =
        parent?.kind === "Typed" ? source.slice({ start: end, end: rangeOf(parent).end }) : "";
      return { start, end, annotation: /^\s*:/.test(typed) ? typed : "" };
    });
  return holes.length > 0 ? { node, range: rangeOf(node), holes } : undefined;
}

/** Those around a site that have an underscore in `range`, the innermost first. */
export function shorthandsAround({ node, range }: Site, part: Range = range): Shorthand[] {
  return ancestors(node)
    .flatMap((one) => asShorthand(one) ?? [])
    .filter(({ holes }) => holes.some((hole) => holds(part, hole)));
}

/** The start of the same function with named parameters, and the edits to its underscores. */
export function spelledOut(
  { holes }: Shorthand,
  nameOf: (hole: Range, index: number) => string,
): { head: string; edits: Edit[] } {
  const parameters = holes.map((hole, index) => nameOf(hole, index) + hole.annotation).join(", ");
  return {
    head: /^\w+$/.test(parameters) ? `${parameters} => ` : `(${parameters}) => `,
    edits: holes.map((hole, index) => ({
      start: hole.start,
      end: hole.end,
      text: nameOf(hole, index),
    })),
  };
}

/** Names for a function's parameters that hide nothing in it. */
export function plainNames({ node, range, holes }: Shorthand): string[] {
  const wanted = holes.map((_, index) =>
    holes.length === 1 ? "x" : String.fromCharCode("a".charCodeAt(0) + index),
  );
  return wanted.map((name) => node.source.freshName(name, range));
}
