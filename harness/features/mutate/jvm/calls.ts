import type { Range } from "../../../protocol/mutants.js";
import { insertion, patch, patched, type Patch, type Piece, type Site } from "./change.js";
import { isWritten, nameRange, rangeOf, type Node, type Source, type Type } from "./outline.js";

export interface Argument {
  node: Node;
  /** With its braces, and without its parameter's name. */
  range: Range;
  /** With that name. */
  whole: Range;
  name?: string;
}

/** A call of a method or function, in any of the ways to write one. */
export interface Call extends Site {
  source: Source;
  named: Node;
  name: string;
  nameAt: Range;
  /** The class or object that declares it. */
  owner: string;
  /** What it is called on. A function has none. */
  on?: Node;
  isInfix: boolean;
  /** All but the receiver, from the dot on. */
  step: Range;
  lists: Argument[][];
  /** Those of the first list. */
  args: Argument[];
  type?: Type;
}

export function callsIn(source: Source): Call[] {
  const seen = new Set<number>();
  return source.nodes.flatMap((node) => {
    const isName = (node.kind === "Select" || node.kind === "Ident") && node.owner !== undefined;
    // The parser repeats some trees, as for a default argument of a class.
    if (!isName || !isWritten(node) || seen.has(node.point)) return [];
    seen.add(node.point);
    return callAt(node) ?? [];
  });
}

/** Without its lists of arguments. */
export function calleeOf(node: Node | undefined): Node | undefined {
  return node?.kind === "Apply" || node?.kind === "TypeApply" ? calleeOf(node.children[0]) : node;
}

/** The call that `node` is, if it is one. */
export function asCall(node: Node | undefined): Call | undefined {
  const core = calleeOf(node);
  const call = core?.owner !== undefined && isWritten(core) ? callAt(core) : undefined;
  return call?.node === node ? call : undefined;
}

function callAt(named: Node): Call | undefined {
  const { source, name = "", owner = "" } = named;
  const lists: Argument[][] = [];
  let node = named;
  for (let next = node.parent; next?.children[0] === node; next = node.parent) {
    // Once it has a value, a further list is a call of that value's `apply`.
    const goesOn = next.kind === "Apply" && (lists.length === 0 || node.type === undefined);
    if (next.kind !== "TypeApply" && !goesOn) break;
    if (goesOn) lists.push(argumentsOf(next, Math.max(nameRange(named).end, node.end)));
    node = next;
  }
  const [range, nameAt] = [rangeOf(node), nameRange(named)];
  const base = { source, node, range, named, name, nameAt, owner, lists, args: lists[0] ?? [] };
  const [on] = named.children;
  if (range.end < nameAt.end) return undefined;
  if (on === undefined) return { ...base, isInfix: false, step: range, type: node.type };
  // What an operator such as :: is called on stands to its right.
  if (on.kind === "Super" || on.end > nameAt.start || on.end <= range.start) return undefined;
  const receiver = source.balanced({ start: range.start, end: on.end });
  const dot = source.gap(receiver.end, nameAt.start).indexOf(".");
  const step = { start: dot < 0 ? nameAt.start : receiver.end + dot, end: range.end };
  return { ...base, on, receiver, isInfix: dot < 0, step, type: node.type };
}

function argumentsOf(apply: Node, from: number): Argument[] {
  const { source } = apply;
  const given = apply.children.slice(1);
  const last = rangeOf(apply).end - 1;
  const opener = source.partnerOf(last) ?? -1;
  const isBlock =
    given.length === 1 &&
    source.text[last] === "}" &&
    opener >= from &&
    source.gap(from, opener).trim() === "";
  return given.map((one) => {
    const whole = isBlock ? { start: opener, end: last + 1 } : rangeOf(one);
    const [name, value] = /NamedArg$/.test(one.kind) ? one.children : [];
    if (!name || !value) return { node: one, range: whole, whole };
    return { node: value, range: rangeOf(value), whole, name: name.name };
  });
}

/** The argument for a parameter of the first list, by its name or its place. */
export function argument(call: Call, index: number, name: string): Argument | undefined {
  const placed = call.args[index];
  return call.args.find((one) => one.name === name) ?? (placed?.name ? undefined : placed);
}

/** Whether a dot may follow its text, or an operator stand beside it, with no change of meaning. */
export function isTight(node: Node): boolean {
  if (["Ident", "Literal", "This"].includes(node.kind)) return true;
  const core = calleeOf(node);
  if (core?.kind !== "Select") return core?.kind === "Ident";
  if (node.source.text[rangeOf(node).end - 1] === '"' && !isWritten(core)) return true;
  return /\.\s*$/.test(node.source.text.slice(core.start, core.point));
}

export function tight(node: Node, range: Range = rangeOf(node)): Piece[] {
  const isEnclosed = node.source.partnerOf(range.start) === range.end - 1;
  return isEnclosed || isTight(node) ? [range] : ["(", range, ")"];
}

/** The receiver, ready for another step. A chain keeps its line break. */
export function lead(call: Call): Piece[] {
  if (call.isInfix && call.on) return tight(call.on, call.receiver);
  return [{ start: call.range.start, end: call.step.start }];
}

/** The step as it is written after a dot. */
export function dotted(call: Call): Piece[] {
  if (!call.isInfix) return [call.step];
  const { source, nameAt, range } = call;
  const blank = source.gap(nameAt.end, call.args[0]?.whole.start ?? range.end).search(/\S|$/);
  const rest = { start: nameAt.end + blank, end: range.end };
  const isEnclosed = rest.start >= rest.end || source.partnerOf(rest.start) === rest.end - 1;
  return [`.${call.name}`, ...(isEnclosed ? [rest] : ["(", rest, ")"])];
}

export function deleted(call: Call): Piece[] {
  return call.receiver ? [call.receiver] : [];
}

export function edited(call: Call, ...patches: Patch[]): Piece[] {
  return patched(call.range, patches);
}

export function renamed(call: Call, name: string): Piece[] {
  return edited(call, patch(call.nameAt, name));
}

/** The call, perhaps patched, and then a further step. */
export function followed(call: Call, step: string, ...patches: Patch[]): Piece[] {
  const pieces = edited(call, ...patches);
  return call.isInfix ? ["(", ...pieces, `)${step}`] : [...pieces, step];
}

/** The call, perhaps patched, with one more argument in its first list. */
export function extended(call: Call, text: string, ...patches: Patch[]): Piece[] {
  const { source, args, nameAt } = call;
  const [first, last] = [args[0]?.whole, args.at(-1)?.whole];
  if (!first || !last) {
    const rest = { start: nameAt.end, end: call.range.end };
    return edited(call, patch(rest, `(${text})`));
  }
  const isInParentheses = source.gap(nameAt.end, first.start).includes("(");
  if (isInParentheses) return edited(call, ...patches, insertion(last.end, `, ${text}`));
  const open = patch({ start: nameAt.end, end: first.start }, call.isInfix ? " (" : "(");
  return edited(call, open, ...patches, insertion(last.end, `, ${text})`));
}

/** Takes one of several arguments out, with its comma. */
export function without(args: Argument[], index: number): Patch {
  const [before, own, after] = [args[index - 1], args[index], args[index + 1]];
  const { start = 0, end = 0 } = own?.whole ?? {};
  return patch(after ? { start, end: after.whole.start } : { start: before?.whole.end ?? 0, end });
}
