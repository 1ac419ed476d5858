import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { RecordValue, Value } from "../../symbolic/values.js";

/** A call of a library's method, with the differences between Scala 2.12 and 2.13 taken out. */
export interface Call {
  m: Machine;
  owner: string;
  name: string;
  /** Without the receiver. Implicit arguments come last, and most models ignore them. */
  args: Value[];
  /** The descriptors of `args`, and of the result. */
  types: string[];
  returns: string;
  /** Whether it calls `isDefinedAt` before it applies a partial function. */
  asksFirst?: boolean;
}

export type Model<Self> = (self: Self, call: Call, ...args: Value[]) => Value | Term | undefined;

export interface Models<Self> {
  (self: Self, call: Call, name?: string): Value | undefined;
  has(name: string): boolean;
}

/** A key may hold several names, with spaces between. */
export function models<Self>(byNames: Record<string, Model<Self>>): Models<Self> {
  const all = new Map(
    Object.entries(byNames).flatMap(([names, model]) =>
      names.split(" ").map((name) => [name, model] as const),
    ),
  );
  const run = (self: Self, call: Call, name = call.name): Value | undefined => {
    const result = all.get(name)?.(self, call, ...call.args);
    return result && "op" in result ? v.of(result) : result;
  };
  return Object.assign(run, { has: (name: string) => all.has(name) });
}

export const UNIT = v.record("scala.runtime.BoxedUnit");
export const ZERO = t.int(0);
export const ONE = t.int(1);

const PARENTS = {
  "java.lang.Exception": "java.lang.Throwable",
  "java.lang.Error": "java.lang.Throwable",
  "java.lang.AssertionError": "java.lang.Error",
  "java.lang.RuntimeException": "java.lang.Exception",
  "java.lang.ArithmeticException": "java.lang.RuntimeException",
  "java.lang.ClassCastException": "java.lang.RuntimeException",
  "java.lang.IllegalArgumentException": "java.lang.RuntimeException",
  "java.lang.IllegalStateException": "java.lang.RuntimeException",
  "java.lang.NumberFormatException": "java.lang.IllegalArgumentException",
  "java.lang.IndexOutOfBoundsException": "java.lang.RuntimeException",
  "java.lang.ArrayIndexOutOfBoundsException": "java.lang.IndexOutOfBoundsException",
  "java.lang.StringIndexOutOfBoundsException": "java.lang.IndexOutOfBoundsException",
  "java.lang.NegativeArraySizeException": "java.lang.RuntimeException",
  "java.lang.NullPointerException": "java.lang.RuntimeException",
  "java.lang.UnsupportedOperationException": "java.lang.RuntimeException",
  "java.text.ParseException": "java.lang.Exception",
  "java.time.DateTimeException": "java.lang.RuntimeException",
  "java.time.format.DateTimeParseException": "java.time.DateTimeException",
  "java.util.NoSuchElementException": "java.lang.RuntimeException",
  "scala.MatchError": "java.lang.RuntimeException",
} as const;

export type Exception = keyof typeof PARENTS;

export function exception(type: Exception): RecordValue {
  const above = (name: string): string[] =>
    name in PARENTS ? [PARENTS[name as Exception], ...above(PARENTS[name as Exception])] : [];
  return v.record(type, [], above(type));
}

export const fail = (m: Machine, type: Exception): never => m.raise(exception(type));

/** The probes mark each throw of an exception, and the machine only the first of an object. */
export function rethrow(m: Machine, thrown: Value): never {
  if (thrown.kind !== "record") throw new TypeError("an unknown exception");
  return m.raise({ ...thrown });
}

export function need(m: Machine, condition: Term, otherwise: Exception): void {
  if (!m.decide(condition)) fail(m, otherwise);
}

export function nonNull(m: Machine, value: Value): Value {
  need(m, t.not(v.isNull(value)), "java.lang.NullPointerException");
  return v.present(value);
}

/** A branch inside a library leaves no mark, so each of its sides asks for a case. */
export function wishBoth(m: Machine, condition: Term, yes: string, no: string): Term {
  if (condition.op !== "const") {
    m.wish(condition, yes);
    m.wish(t.not(condition), no);
  }
  return condition;
}

/** A character is a text of length 1, and becomes its code only when it is used as a number. */
export function intOf(m: Machine, value: Value): Term {
  return v.present(value).kind === "text" ? t.code(m.text(value)) : m.int(value);
}

export function charOf(m: Machine, value: Value): Term {
  if (v.present(value).kind !== "int") return m.text(value);
  const code = m.int(value);
  return code.op === "code" ? code.args[0]! : t.fromCode(code);
}

/** What a value on the operand stack is, given the descriptor that it is passed or stored under. */
export function declared(m: Machine, value: Value, descriptor: string): Value {
  if (descriptor === "Z") return v.of(m.bool(value));
  if (descriptor === "C") return v.of(charOf(m, value));
  return "BSIJ".includes(descriptor) ? v.of(intOf(m, value)) : value;
}

export function zeroOf(descriptor: string): Value {
  if (descriptor === "Z") return v.bool(false);
  if (descriptor === "F" || descriptor === "D") return v.real(0);
  return "BCSIJ".includes(descriptor) ? v.int(0) : v.NULL;
}

/** Throws, and so makes the call an unknown one, unless the value is a constant. */
export function literal(m: Machine, value: Value | undefined): string {
  const known = value && t.valueOf(m.text(value));
  if (typeof known !== "string") throw new TypeError("a text that depends on the input");
  return known;
}

/** A count for a list of `most` items. A greater one counts as that. */
export function countOf(m: Machine, value: Value, most: number): number {
  return m.fixed(t.min(t.max(m.int(value), ZERO), t.int(most)), most);
}

export function tuple(...parts: Value[]): RecordValue {
  const fields = parts.map((part, at): [string, Value] => [`_${at + 1}`, part]);
  return v.record(`scala.Tuple${parts.length}`, fields);
}

export const isPair = (value: Value): boolean =>
  value.kind === "record" && value.type === "scala.Tuple2";

export const halves = (m: Machine, pair: Value): [Value, Value] => [
  m.field(pair, "_1"),
  m.field(pair, "_2"),
];

export const native = (call: (...args: Value[]) => Value): Value => ({
  kind: "native",
  name: "a function",
  call: (args) => call(...args),
});

export const OBJECT = "Ljava/lang/Object;";

/** The project's own code for a method of this value, which `Routines.scala` has named. */
export function methodOf(m: Machine, value: Value, selector: string): Value | undefined {
  if (value.kind !== "record") return undefined;
  const fn = `${value.type}#${selector}`;
  return fn in m.surroundings.flow.functions ? { kind: "closure", fn, bound: [value] } : undefined;
}

export function equal(m: Machine, a: Value, b: Value): Term {
  const own = methodOf(m, a, `equals(${OBJECT})Z`);
  return own ? m.bool(m.apply(own, [b])) : m.equal(a, b);
}

export const holds = (m: Machine, test: Value, ...args: Value[]): Term =>
  m.bool(m.apply(test, args));

/** What a partial function gives, if it is defined there. */
export function attemptPartial(
  { m, asksFirst }: Pick<Call, "m" | "asksFirst">,
  fn: Value,
  argument: Value,
): Value | undefined {
  const test = asksFirst && methodOf(m, fn, `isDefinedAt(${OBJECT})Z`);
  if (test && !m.decide(holds(m, test, argument))) return undefined;
  const own = methodOf(m, fn, `applyOrElse(${OBJECT}Lscala/Function1;)${OBJECT}`);
  if (!own) throw new TypeError("an unknown partial function");
  const missing = v.opaque();
  const result = m.apply(own, [argument, native(() => missing)]);
  return result === missing ? undefined : result;
}
