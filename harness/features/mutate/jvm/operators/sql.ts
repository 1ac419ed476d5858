import { sqlMutations, type Piece } from "../../sql/index.js";
import { asCall, type Call } from "../calls.js";
import { asPatch, change, patched, type Change } from "../change.js";
import { definitionOf, rangeOf, textOf, type Node, type Source } from "../outline.js";
import { FUNCTIONS } from "./columns.js";
import { DATASET } from "./datasets.js";

const SESSION = /^org\.apache\.spark\.sql\.(\w+\.)?(SparkSession|SQLContext)$/;
const OPENING = /^(s|f|raw)?("""|")/;

/** The strings that Spark parses, through values and methods of any of the sources. */
export function sqlStrings(sources: Source[], calls: Call[]): Set<Node> {
  const [found, seen] = [new Set<Node>(), new Set<Node>()];
  const follow = (node: Node | undefined): void => {
    if (node === undefined || seen.has(node)) return;
    seen.add(node);
    const call = asCall(node);
    const defined = call && definitionOf(call.named, sources);
    if (piecesOf(node)) found.add(node);
    else if (call && ["stripMargin", "trim", "format"].includes(call.name)) follow(call.on);
    else if (node.kind === "Block") follow(node.children.at(-1));
    // A constant is copied to its users, and a parameter's default is not what callers give.
    else if (defined && defined.flags === undefined) follow(defined.children.at(-1));
  };
  for (const { owner, name, args } of calls) {
    const isOfDataset = DATASET.test(owner) && ["selectExpr", "filter", "where"].includes(name);
    const isWhole =
      (SESSION.test(owner) && name === "sql") || (owner === FUNCTIONS && name === "expr");
    for (const { node } of isOfDataset ? args : isWhole ? args.slice(0, 1) : []) follow(node);
  }
  return found;
}

/** The same faults as in DataFrames, in one file's share of those strings. */
export function sqlChanges(source: Source, strings: Set<Node>): Change[] {
  return [...strings]
    .filter((node) => node.source === source)
    .flatMap((node) => {
      const range = rangeOf(node);
      return sqlMutations(source.text, piecesOf(node) ?? []).map((one) => {
        const pieces = patched(range, one.edits.map(asPatch));
        return change({ node, range, step: one.range }, one.operator, one.description, pieces);
      });
    });
}

/** What stands between the quotes, if `node` is a string or a sum of nothing but strings. */
function piecesOf(node: Node): Piece[] | undefined {
  const [callee, right] = node.kind === "Apply" ? node.children : [];
  const left = callee?.children[0];
  if (callee?.name === "+" && left && right) {
    const sides = [piecesOf(left), piecesOf(right)];
    return sides.includes(undefined) ? undefined : sides.flatMap((side) => side ?? []);
  }
  const [opening, interpolator, quote = ""] = OPENING.exec(textOf(node)) ?? [];
  const isOne = interpolator ? callee?.name === interpolator : node.kind === "Literal";
  if (opening === undefined || !isOne) return undefined;
  const { start, end } = rangeOf(node);
  const isRaw = interpolator ? interpolator === "raw" : quote.length > 1;
  return [{ start: start + opening.length, end: end - quote.length, isRaw }];
}
