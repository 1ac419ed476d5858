import type { Operator } from "../../../../protocol/mutants.js";
import {
  argument,
  asCall,
  deleted,
  dotted,
  edited,
  lead,
  extended,
  followed,
  renamed,
  tight,
  without,
  type Argument,
  type Call,
} from "../calls.js";
import { change, insertion, patch, type Change, type Patch, type Piece } from "../change.js";
import { rangeOf, textOf, type Node } from "../outline.js";
import { COLUMN, FUNCTIONS, functionName, sibling } from "./columns.js";
import { isFunction, isLiteralFunction, merges, negation } from "./functions.js";
import { setOperations } from "./sets.js";

export const DATASET = /^org\.apache\.spark\.sql\.(\w+\.)?Dataset$/;
const GROUPED = /^org\.apache\.spark\.sql\.(\w+\.)?KeyValueGroupedDataset$/;
const WINDOW = /^org\.apache\.spark\.sql\.expressions\.Window(Spec)?$/;
const STRING = "java.lang.String";

/** The others of each, and whether its sides commute. */
const SET_OPERATIONS = new Map<string, [string[], boolean]>([
  ["union", [["intersect", "except"], true]],
  ["unionAll", [["intersect", "except"], true]],
  ["unionByName", [["intersect", "except"], true]],
  ["intersect", [["union", "except"], true]],
  ["intersectAll", [["union", "exceptAll", "intersect"], true]],
  ["except", [["union", "intersect"], false]],
  ["exceptAll", [["union", "intersectAll", "except"], false]],
]);
/** A join becomes the others of its group, which have the same columns. */
const JOIN_TYPES = [
  ["inner", "left", "right", "full"],
  ["left_semi", "left_anti"],
];
/** After these a query may hold a row twice that it did not before. */
const REPEATING = /^(select|selectExpr|union|unionAll|unionByName|join)$/;
const OPPOSITES = new Map([
  ["asc", "desc"],
  ["desc", "asc"],
  ["asc_nulls_first", "desc_nulls_first"],
  ["desc_nulls_first", "asc_nulls_first"],
  ["asc_nulls_last", "desc_nulls_last"],
  ["desc_nulls_last", "asc_nulls_last"],
]);

/** The faults of one step of a DataFrame, a Dataset or a window. */
export function datasetChanges(call: Call): Change[] {
  const { owner, name, args } = call;
  if (WINDOW.test(owner)) {
    if (name === "partitionBy") return droppedKeys(call, "GroupingKey", args, 1);
    return name === "orderBy" ? inversions(call, "WindowOrder") : [];
  }
  if (GROUPED.test(owner) && name === "reduceGroups") {
    const given = args.filter(({ node }) => isCode(node));
    return given.flatMap((one) => merges(call, one, call.on?.type?.args[1]));
  }
  if (!DATASET.test(owner) || !call.receiver) return [];
  const distinct = change(call, "DTI", `distinct follows ${name}`, followed(call, ".distinct()"));
  return [...stepChanges(call), ...(REPEATING.test(name) ? [distinct] : [])];
}

function stepChanges(call: Call): Change[] {
  const { name, args } = call;
  const deletion = (operator: Operator) =>
    change(call, operator, `${name} is deleted`, deleted(call));
  switch (name) {
    case "filter":
    case "where":
      return [
        deletion("FTD"),
        ...args.flatMap((given) => negations(call, given)),
        ...args.flatMap(({ node }) => droppedConjuncts(node, "FTD", name)),
      ];
    case "distinct":
    case "dropDuplicates":
      return [deletion("DTD"), ...droppedKeys(call, "GroupingKey", args, 2)];
    case "groupBy":
    case "rollup":
    case "cube":
      return mergedGroups(call);
    case "orderBy":
    case "sort":
    case "sortWithinPartitions":
      return [deletion("OTD"), ...inversions(call, "OTI")];
    case "join":
    case "joinWith":
      return [...joinTypes(call), ...joinKeys(call)];
  }
  const [others, commutes = false] = SET_OPERATIONS.get(name) ?? [];
  return others ? setOperations(call, others, commutes) : [];
}

function isCode(node: Node): boolean {
  return isLiteralFunction(node) || isFunction(node.type);
}

function negations(call: Call, given: Argument): Change[] {
  const { node, range } = given;
  const patches = isCode(node)
    ? negation(call, given, call.on?.type?.args[0])
    : node.type?.name === STRING
      ? [patch(range, `!${functionName(call.source, "expr")}(`, range, ")")]
      : [patch(range, "!", ...tight(node, range))];
  if (patches.length === 0 || given.name !== undefined) return [];
  // Without its parentheses, what follows an infix name could be read as another operator.
  const isBare =
    call.source.partnerOf(call.range.end - 1) === undefined || range.end === call.range.end;
  const around = isBare
    ? [insertion(range.start, "("), ...patches, insertion(range.end, ")")]
    : patches;
  return [change(call, "NFTP", `${call.name} is negated`, edited(call, ...around))];
}

/** The arguments, or those of the one `Seq(…)` among them. */
function keysIn(args: Argument[]): Argument[] {
  const list = args.length === 1 ? asCall(args[0]?.node) : undefined;
  const keys = list && ["Seq", "List", "Array", "Vector"].includes(list.name) ? list.args : args;
  return keys.some(({ node }) => node.kind === "Typed") ? [] : keys;
}

function droppedKeys(call: Call, operator: Operator, args: Argument[], least: number): Change[] {
  const keys = keysIn(args);
  if (keys.length < least) return [];
  return keys.map((key, index) => {
    const removal = keys.length === 1 ? patch(key.whole) : without(keys, index);
    return change(
      call,
      operator,
      `${call.name} ignores ${titleOf(key.node)}`,
      edited(call, removal),
    );
  });
}

/** To drop a key would drop its column, which any test notices. So a named one is levelled. */
function mergedGroups(call: Call): Change[] {
  const keys = keysIn(call.args);
  const names = keys.map(({ node }) => /^(?:\$|col\()?"(\w+)"\)?$/.exec(textOf(node))?.[1]);
  if (names.includes(undefined)) return droppedKeys(call, "GroupingKey", call.args, 2);
  return keys.map((key, index) => {
    const others = names.filter((_, at) => at !== index).map((name) => `\`${name}\``);
    const window = others.length > 0 ? `partition by ${others.join(", ")}` : "";
    const least = `${functionName(call.source, "expr")}("min(\`${names[index]}\`) over (${window})")`;
    const pieces = [...lead(call), `.withColumn("${names[index]}", ${least})`, ...dotted(call)];
    return change(call, "GroupingKey", `${call.name} ignores ${titleOf(key.node)}`, pieces);
  });
}

function inversions(call: Call, operator: Operator): Change[] {
  const keys = keysIn(call.args);
  const column = `${functionName(call.source, "col")}(`;
  return keys.flatMap((key, index) => {
    // Names and columns cannot be mixed.
    const patches =
      key.node.type?.name === STRING
        ? keys.map((one) => patch(one.range, column, one.range, one === key ? ").desc" : ")"))
        : inversion(key);
    const description = `${call.name} inverts ${titleOf(key.node)}`;
    // A test that needs the sort need not have ties, so R3 must spare the later keys.
    const site = { ...call, step: index === 0 ? call.step : key.range };
    return patches.length > 0 ? change(site, operator, description, edited(call, ...patches)) : [];
  });
}

function inversion({ node, range }: Argument): Patch[] {
  const key = asCall(node);
  const opposite = key && [COLUMN, FUNCTIONS].includes(key.owner) && OPPOSITES.get(key.name);
  if (key && opposite) return [patch(key.nameAt, sibling(key, opposite))];
  // A column that is made elsewhere may have an order already.
  const isOpaque = key !== undefined && key.lists.length === 0 && key.owner !== COLUMN;
  return isOpaque ? [] : [patch(range, ...tight(node, range), ".desc")];
}

function joinTypes(call: Call): Change[] {
  const [given, condition] = [argument(call, 2, "joinType"), call.args[1]];
  const written = given ? /^"(\w+)"$/.exec(textOf(given.node))?.[1] : "inner";
  const own = written
    ?.toLowerCase()
    .replace(/_|(?<=.)outer/g, "")
    .replace(/^outer$/, "full")
    .replace(/^(left)?(?=semi|anti)/, "left_");
  if (own === undefined || condition === undefined) return [];
  const { range, node } = condition;
  // Spark 3.3 takes a type only with a list of names.
  const listed = node.type?.name === STRING ? [patch(range, "Seq(", range, ")")] : [];
  const label = call.args.some(({ name }) => name) ? "joinType = " : "";
  const others = JOIN_TYPES.find((group) => group.includes(own))?.filter((one) => one !== own);
  return (others ?? []).map((other) => {
    const pieces = given
      ? edited(call, patch(given.range, `"${other}"`))
      : extended(call, `${label}"${other}"`, ...listed);
    return change(call, "JTR", `${own} join becomes ${other}`, pieces);
  });
}

function joinKeys(call: Call): Change[] {
  const [other, condition] = call.args;
  if (!other || !condition) return [];
  if (condition.node.type?.name === COLUMN) {
    return [
      ...droppedConjuncts(condition.node, "JoinKey", call.name),
      ...equalities(condition.node),
    ];
  }
  const keys = keysIn([condition]);
  return (keys.length > 1 ? keys : []).map((key, index) => {
    // Otherwise the result would have the column twice.
    const right = patch(other.range, ...tight(other.node, other.range), ".drop(", key.range, ")");
    const pieces = edited(call, right, without(keys, index));
    return change(call, "JoinKey", `${call.name} ignores ${titleOf(key.node)}`, pieces);
  });
}

function asConjunction(node: Node | undefined): Call | undefined {
  const call = asCall(node);
  return call?.owner === COLUMN && ["&&", "and"].includes(call.name) ? call : undefined;
}

function droppedConjuncts(node: Node, operator: Operator, step: string): Change[] {
  const call = asConjunction(node);
  const [right] = call?.args ?? [];
  if (!call?.on || !call.receiver || !right) return [];
  const sides: [Node, Piece[]][] = [
    [call.on, call.isInfix ? [right.range] : tight(right.node, right.range)],
    [right.node, [call.receiver]],
  ];
  return sides.flatMap(([dropped, kept]) =>
    asConjunction(dropped)
      ? droppedConjuncts(dropped, operator, step)
      : change(
          { ...call, step: rangeOf(dropped) },
          operator,
          `${step} ignores ${titleOf(dropped)}`,
          kept,
        ),
  );
}

/** For a join on one equality. */
function equalities(node: Node): Change[] {
  const call = asCall(node);
  if (call?.owner !== COLUMN || !["===", "equalTo"].includes(call.name)) return [];
  const [weaker, nullSafe] = call.name === "===" ? ["<=", "<=>"] : ["leq", "eqNullSafe"];
  return [
    change(call, "JoinKey", "join matches greater keys too", renamed(call, weaker)),
    change(call, "NullHandling", "join matches null keys", renamed(call, nullSafe)),
  ];
}

function titleOf(node: Node): string {
  return textOf(node).replace(/\s+/g, " ");
}
