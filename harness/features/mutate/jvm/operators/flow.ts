import type { Operator } from "../../../../protocol/mutants.js";
import { deleted, dotted, lead, renamed } from "../calls.js";
import { change, type Change, type Piece } from "../change.js";
import { ancestors, descendants, functionOf, holds, type Node } from "../outline.js";
import { shorthandsAround } from "../placeholders.js";
import type { Transformation } from "./rdds.js";

const SCOPES = new Set(["Block", "Template", "Function", "CaseDef", "DefDef"]);

/** UTD, UTS, UTR, BTS and BTR: the operators on a function's flow of data. */
export function flowChanges(all: Transformation[]): Change[] {
  const deletions = all
    .filter(({ input, output, other }) => input === output && other === undefined)
    .map((call) => change(call, "UTD", `${call.name} is deleted`, deleted(call)));
  const ordered = all.toSorted((a, b) => a.step.start - b.step.start);
  const pairs = ordered.flatMap((first, index) =>
    ordered.slice(index + 1).flatMap((second) => (match(first, second) ? pair(first, second) : [])),
  );
  return [...deletions, ...pairs];
}

function match(first: Transformation, second: Transformation): boolean {
  return (
    first.input === second.input &&
    first.output === second.output &&
    first.other === second.other &&
    functionOf(first.node) === functionOf(second.node)
  );
}

function pair(first: Transformation, second: Transformation): Change[] {
  const [swap, replace]: [Operator, Operator] = first.other ? ["BTS", "BTR"] : ["UTS", "UTR"];
  const [asSecond, asFirst] = [inPlaceOf(first, second), inPlaceOf(second, first)];
  const replacement = (call: Transformation, other: Transformation, pieces?: Piece[]): Change[] =>
    pieces ? [change(call, replace, `${call.name} becomes ${titleOf(other)}`, pieces)] : [];
  const changes = [...replacement(first, second, asSecond), ...replacement(second, first, asFirst)];
  // Two edits in one function of underscores would each give that function new parameters.
  const isInShorthand = [first, second].some((call) => shorthandsAround(call).length > 0);
  if (!asSecond || !asFirst || isInShorthand) return changes;
  const swapped = change(first, swap, `${first.name} swaps with ${titleOf(second)}`, asSecond);
  swapped.rewrites.push({ site: second, pieces: asFirst });
  return [swapped, ...changes];
}

/** `call` with what `other` does. A binary one keeps both its inputs. */
function inPlaceOf(call: Transformation, other: Transformation): Piece[] | undefined {
  if (call.other) {
    const fits = call.name !== other.name && call.args.length === 1;
    return fits ? renamed(call, other.name) : undefined;
  }
  const isNested = holds(call.step, other.step) || holds(other.step, call.step);
  const isMovable =
    shorthandsAround(other, other.step).length === 0 &&
    other.lists
      .flat()
      .every(({ node }) => descendants(node).every((one) => sees(call, other, one)));
  return isMovable && !isNested ? [...lead(call), ...dotted(other)] : undefined;
}

/** Whether a name in `other`'s arguments already has its value where `call` is. */
function sees(call: Transformation, other: Transformation, used: Node): boolean {
  const { source } = call;
  const home = functionOf(call.node);
  const defined = used.kind === "Ident" ? source.originOf(used) : undefined;
  if (defined === undefined || !home) return true;
  const place = { start: defined, end: defined };
  if (!holds(home, place) || holds(other.step, place)) return true;
  const scope = ancestors(used).find((one) => SCOPES.has(one.kind) && holds(one, place));
  if (scope === undefined || !holds(scope, call.step)) return false;
  const statement = scope.children.find((one) => holds(one, place));
  return statement?.kind !== "ValDef" || statement.end <= call.step.start;
}

function titleOf({ source, name, step, other }: Transformation): string {
  const text = source.slice(step).replace(/^\./, "").replace(/\s+/g, " ");
  // It is part of the id, so where it is cut must not hang on the layout.
  return other ? name : text.replace(/^((?:\s*\S){40})\s*\S.*/, "$1…");
}
