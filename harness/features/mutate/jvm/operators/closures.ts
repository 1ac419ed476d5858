import type { Operator } from "../../../../protocol/mutants.js";
import { calleeOf, isTight, renamed, tight, type Call } from "../calls.js";
import { change, type Change, type Piece } from "../change.js";
import {
  ancestors,
  definitionOf,
  descendants,
  rangeOf,
  textOf,
  type Node,
  type Source,
} from "../outline.js";
import { isFunction, isLiteralFunction } from "./functions.js";

const SWAPS = new Map<string, [Operator, ...string[]]>([
  ["<", ["Comparison", "<=", ">="]],
  ["<=", ["Comparison", "<", ">"]],
  [">", ["Comparison", ">=", "<="]],
  [">=", ["Comparison", ">", "<"]],
  ["==", ["Comparison", "!="]],
  ["!=", ["Comparison", "=="]],
  ["+", ["Arithmetic", "-"]],
  ["-", ["Arithmetic", "+"]],
  ["*", ["Arithmetic", "/"]],
  ["/", ["Arithmetic", "*"]],
  ["%", ["Arithmetic", "*"]],
]);
const NUMERIC = /^scala\.(Int|Long|Float|Double|Short|Byte|math\.Big(Int|Decimal))$/;
const DECIMAL = /^(-?)(\d+)((?:\.\d+)?[fFdDlL]?)$/;
/** Their function builds a query on the driver. */
const ON_THE_DRIVER = new Set(["transform", "foreachBatch", "foreachRDD"]);

/** The code that tasks run: functions that are given to Spark, and all in the sources that they call. */
export function taskCode(sources: Source[]): Set<Node> {
  const given = sources
    .flatMap(({ nodes }) => nodes.filter(isSparkCall))
    .flatMap(({ children }) => children.slice(1))
    .flatMap((node) => (/NamedArg$/.test(node.kind) ? node.children.slice(1) : node))
    .filter((node) => isLiteralFunction(node) || isFunction(node.type) || isMethod(node, sources));
  const roots = new Set(given);
  const reached = new Set<Node>();
  for (const root of roots) {
    for (const node of descendants(root)) {
      reached.add(node);
      const defined = definitionOf(node, sources);
      const body = defined?.children.at(-1);
      if (body && (defined?.kind === "DefDef" || isFunction(body.type))) roots.add(body);
    }
  }
  return reached;
}

/** Also one that a for-comprehension makes. */
function isSparkCall(node: Node): boolean {
  const { owner = "", name = "" } = calleeOf(node) ?? {};
  return node.kind === "Apply" && owner.startsWith("org.apache.spark.") && !ON_THE_DRIVER.has(name);
}

/** A method that is named where a function is wanted. */
function isMethod(node: Node, sources: Source[]): boolean {
  const defined = definitionOf(node.kind === "Typed" ? (node.children[0] ?? node) : node, sources);
  return defined?.kind === "DefDef" && defined.children.some(({ kind }) => kind === "ValDef");
}

/** The ordinary mutants of one file's share of that code. */
export function closureChanges(source: Source, calls: Call[], code: Set<Node>): Change[] {
  const nodes = source.nodes.filter((node) => code.has(node));
  return [
    ...calls.filter(({ node }) => code.has(node)).flatMap(operations),
    ...nodes.flatMap((node) => [...negations(node), ...constants(node)]),
  ];
}

function operations(call: Call): Change[] {
  const { name, on, args, node, range, step } = call;
  // A primitive is cheap to repeat, and its type may hang on how the whole is written.
  const site = { node, range, step };
  if (!on || args.length !== 1 || call.owner.startsWith("org.apache.spark.")) return [];
  if (call.owner === "scala.Boolean" && (name === "&&" || name === "||")) {
    const other = name === "&&" ? "||" : "&&";
    return [change(site, "Boolean", `${name} becomes ${other}`, connected(call, other))];
  }
  const [operator, ...others] = SWAPS.get(name) ?? [];
  const fits = operator === "Arithmetic" ? NUMERIC : /^scala\.Boolean$/;
  if (!operator || !fits.test(call.type?.name ?? "")) return [];
  return others.map((other) =>
    change(site, operator, `${name} becomes ${other}`, renamed(call, other)),
  );
}

/** With the other of && and ||, which binds differently. */
function connected(call: Call, other: string): Piece[] {
  const { on, receiver, args, source, range, node, nameAt } = call;
  const [right] = args;
  if (!call.isInfix || !on || !receiver || !right) return renamed(call, other);
  const isLogic = (one: Node | undefined): boolean =>
    one?.kind === "Apply" && /^(&&|\|\||[&|^]|and|or)$/.test(one.children[0]?.name ?? "");
  const side = (one: Node, own: typeof range): Piece[] => (isLogic(one) ? tight(one, own) : [own]);
  const pieces = [
    ...side(on, receiver),
    { start: receiver.end, end: nameAt.start },
    other,
    { start: nameAt.end, end: right.range.start },
    ...side(right.node, right.range),
    { start: right.range.end, end: range.end },
  ];
  const outer = node.parent?.kind === "Select" ? node.parent.parent : node.parent;
  const isEnclosed = source.partnerOf(range.start - 1) === range.end;
  return isLogic(outer) && !isEnclosed && !isTight(node) ? ["(", ...pieces, ")"] : pieces;
}

function negations(node: Node): Change[] {
  const range = rangeOf(node);
  const isNot = node.name === "unary_!" && node.source.text[range.start] === "!";
  if (!isNot || node.type?.name !== "scala.Boolean") return [];
  const operand = { start: range.start + 1, end: range.end };
  return [change({ node, range }, "Boolean", "! is deleted", [operand])];
}

function constants(node: Node): Change[] {
  // A constant's definition is copied to its users, and a default is compiled apart.
  const isFixed = (one: Node): boolean =>
    one.flags?.some((flag) => flag === "final" || flag === "parameter") === true;
  const type = node.kind === "Literal" ? (node.type?.name ?? "") : "";
  if (!(NUMERIC.test(type) || type === "scala.Boolean") || ancestors(node).some(isFixed)) return [];
  const [text, site] = [textOf(node), { node, range: rangeOf(node) }];
  const opposite = { true: "false", false: "true" }[text];
  if (opposite) return [change(site, "Boolean", `${text} becomes ${opposite}`, [opposite])];
  const [, sign, digits, rest] = DECIMAL.exec(text) ?? [];
  if (digits === undefined) return [];
  const next = `${sign}${BigInt(digits) + 1n}${rest}`;
  return [change(site, "Constant", `${text} becomes ${next}`, [next])];
}
