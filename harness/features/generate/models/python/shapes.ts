import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";

export type Named = Record<string, Value>;

/** Gives undefined, or throws an `Error`, for arguments that it has no rule for. */
export type Model = (m: Machine, args: Value[], named: Named) => Value | undefined;

/** The first argument is the value whose method it is. */
export type Methods = Record<string, Model>;

export function callable(name: string, model: Model): Value {
  return { kind: "native", name, data: model };
}

export function invoke(m: Machine, fn: Value, args: Value[], named: Named = {}): Value {
  const callee = m.settled(fn);
  if (callee.kind === "null") m.raise("TypeError");
  if (callee.kind === "opaque") {
    m.noteUnseenChange();
    // Its gap has been reported where it came from.
    return v.opaque();
  }
  if (callee.kind === "record") return invoke(m, m.field(callee, "__call__"), args, named);
  if (callee.kind !== "native") return m.unknown("a call of this value");
  try {
    return (callee.data as Model)(m, args, named) ?? m.unknown(callee.name);
  } catch (thrown) {
    if (!(thrown instanceof Error)) throw thrown;
    return m.unknown(`${callee.name} for these values`);
  }
}

export function modelIn(table: Methods, name: string): Model | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function tuple(items: Value[]): Value {
  return v.record(
    "tuple",
    items.map((item, at): [string, Value] => [String(at), item]),
  );
}

export function isTuple(value: Value): value is v.RecordValue {
  return value.kind === "record" && (value.type === "tuple" || value.is.includes("tuple"));
}

export const isNumber = ({ kind }: Value): boolean => ["int", "real", "bool"].includes(kind);
export const isSet = (value: Value): boolean => value.kind === "list" && value.type === "set";
export const hasItems = (value: Value): boolean =>
  value.kind === "list" || value.kind === "split" || isTuple(value);

export function hasMember(m: Machine, type: string, name: string): boolean {
  return Object.hasOwn(m.surroundings.flow.functions, `member:${type}:${name}`);
}

export function refuseOverloads(m: Machine, given: Value): void {
  const value = v.present(given);
  if (value.kind === "record" && hasMember(m, value.type, "#overloads")) {
    throw new TypeError(`the operators of ${value.type}`);
  }
}

/** Decides whether it is None, which no operator takes. */
export function operand(m: Machine, value: Value | undefined): Value {
  const settled = m.settled(value ?? v.NULL);
  if (settled.kind === "null") m.raise("TypeError");
  refuseOverloads(m, settled);
  if (settled.kind !== "record" || settled.type !== "dict") return settled;
  const entries = [...settled.fields].map(([key, one]): [Value, Value] => [v.text(key), one]);
  return { kind: "map", type: "dict", entries };
}

/** An optional argument. None stands for a missing one. */
export function given(m: Machine, value: Value | undefined): Value | undefined {
  const settled = value && m.settled(value);
  return settled?.kind === "null" ? undefined : settled;
}

export function knownText(m: Machine, value: Value | undefined): string {
  const known = t.valueOf(m.text(value!));
  if (typeof known !== "string") throw new TypeError("a text that depends on the input");
  return known;
}

export function knownInt(m: Machine, value: Value | undefined): number {
  const known = m.trail.constant(m.int(value!));
  if (known === undefined) throw new TypeError("a number that depends on the input");
  return Number(known);
}

/** `a` where `test` holds. Only scalars of one sort can be chosen between without a fork. */
export function either(m: Machine, test: t.Term, a: Value, b: Value): Value {
  if (v.isScalar(a) && v.isScalar(b) && a.kind === b.kind) return v.of(t.ite(test, a.term, b.term));
  return m.decide(test) ? a : b;
}
