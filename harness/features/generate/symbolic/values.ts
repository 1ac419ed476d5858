import type { Sort } from "../../../protocol/dataflow.js";
import * as t from "./terms.js";
import type { Splitter, Term } from "./terms.js";

/** What code handles while it runs on symbols. */
export type Value =
  | { kind: "null" }
  | ScalarValue
  | RecordValue
  | ListValue
  /** A text's pieces. Their number stays open until `Machine.items` needs it. */
  | { kind: "split"; type: string; text: Term; splitter: Splitter }
  | MapValue
  | { kind: "closure"; fn: string; bound: Value[] }
  /** A function that a model makes, or a model's own thing, such as a compiled pattern. */
  | { kind: "native"; name: string; call?: (args: Value[]) => Value; data?: unknown }
  /** Null or not, with no fork until `Machine.settled` needs one. `value` is never a `maybe`. */
  | { kind: "maybe"; isNull: Term; value: Value }
  | OpaqueValue;

export interface ScalarValue {
  kind: Sort;
  term: Term;
}

export interface RecordValue {
  kind: "record";
  type: string;
  /** Its other classes. */
  is: string[];
  fields: Map<string, Value>;
}

export interface ListValue {
  kind: "list";
  type: string;
  items: Value[];
  /** Whether real data could make it longer. `{ ...list, items }` keeps that. */
  isBounded?: boolean;
}

export interface MapValue {
  kind: "map";
  type: string;
  entries: [Value, Value][];
}

/** Of no known type: it is whatever it is used as, and the same each time. */
export interface OpaqueValue {
  kind: "opaque";
  parts: Map<string, Value>;
}

export const NULL: Value = { kind: "null" };

export const of = (term: Term): ScalarValue => ({ kind: term.sort, term });
export const bool = (value: boolean): ScalarValue => of(t.bool(value));
export const int = (value: bigint | number): ScalarValue => of(t.int(value));
export const real = (value: number): ScalarValue => of(t.real(value));
export const text = (value: string): ScalarValue => of(t.text(value));
export const list = (type: string, items: Value[]): ListValue => ({ kind: "list", type, items });
export const opaque = (): OpaqueValue => ({ kind: "opaque", parts: new Map() });

export function record(
  type: string,
  fields: Record<string, Value> | [string, Value][] = [],
  is: string[] = [],
): RecordValue {
  const entries = Array.isArray(fields) ? fields : Object.entries(fields);
  return { kind: "record", type, is, fields: new Map(entries) };
}

export function isScalar(value: Value): value is ScalarValue {
  return "term" in value;
}

export function isNull(value: Value): Term {
  return value.kind === "maybe" ? value.isNull : t.bool(value.kind === "null");
}

/** What the value is if it is not null. */
export function present(value: Value): Value {
  return value.kind === "maybe" ? value.value : value;
}

export function maybe(whenNull: Term, value: Value): Value {
  const either = t.or(whenNull, isNull(value));
  if (either === t.TRUE) return NULL;
  return either === t.FALSE ? value : { kind: "maybe", isNull: either, value: present(value) };
}

/** Scala's `Option`. */
export function option(value: Value | undefined): RecordValue {
  const is = ["scala.Option"];
  return value ? record("scala.Some", { value }, is) : record("scala.None$", [], is);
}

/** A copy in which `change` has been applied to each scalar. `isBounded` is set on its lists. */
export function withTerms(value: Value, change: (term: Term) => Term, isBounded = false): Value {
  const copies = new Map<Value, Value>();
  const copy = (one: Value): Value => {
    // An object may refer to itself.
    if (copies.has(one)) return copies.get(one)!;
    copies.set(one, one);
    if (isScalar(one)) copies.set(one, of(change(one.term)));
    if (one.kind === "list") {
      copies.set(one, {
        ...one,
        items: one.items.map(copy),
        isBounded: isBounded || one.isBounded,
      });
    }
    if (one.kind === "maybe") copies.set(one, { ...one, value: copy(one.value) });
    if (one.kind === "record") {
      const fields = new Map([...one.fields].map(([name, field]) => [name, copy(field)]));
      copies.set(one, { ...one, fields });
    }
    return copies.get(one)!;
  };
  return copy(value);
}

export function termsOf(value: Value): Term[] {
  const terms: Term[] = [];
  withTerms(value, (term) => (terms.push(term), term));
  return terms;
}
