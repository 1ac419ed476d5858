import type { Sort, Type } from "../../../../protocol/dataflow.js";
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";

/** What `Terms.scala` says of one of Catalyst's expressions. */
export interface Detail {
  /** As in SQL. */
  name: string;
  type: Type;
  operands: Type[];
  /** Whether a null operand makes it null. */
  isStrict: boolean;
  /** Whether it can be null when no operand is. */
  addsNull: boolean;
  /** On a failure, `ansi` throws, `try` gives null, and `legacy` gives null or wraps around. */
  mode: "ansi" | "try" | "legacy";
  /** A field's position, a time zone, an escape character or the class that is thrown. */
  setting: string | number | null;
}

export const ARITHMETIC = "java.lang.ArithmeticException";

/** A call whose result is null if an operand is. Its model sees only the case that none is. */
export class Call {
  readonly args: Value[];
  isNull: Term;

  constructor(
    readonly m: Machine,
    operands: Value[],
    readonly detail: Detail,
  ) {
    this.args = operands.map(v.present);
    this.isNull = t.or(...operands.map(v.isNull));
  }

  int(at: number): Term {
    return this.m.int(this.args[at]!);
  }

  text(at: number): Term {
    return this.m.text(this.args[at]!);
  }

  scalar(at: number): Term {
    return this.m.scalar(this.args[at]!, sortOf(this.detail.operands[at]!) ?? "text");
  }

  constantText(at: number): string {
    return String(constant(this.text(at)));
  }

  constantInt(at: number): number {
    return Number(constant(this.int(at)));
  }

  fails(condition: Term, exception: string): void {
    if (this.m.trail.conditions.has(this.isNull)) return;
    if (this.detail.mode !== "ansi") this.givesNull(condition);
    else if (this.m.decide(t.and(t.not(this.isNull), condition))) this.m.raise(exception);
  }

  givesNull(condition: Term): void {
    this.isNull = t.or(this.isNull, condition);
  }

  /** A result that may be too large for its integer type. */
  sized(result: Term): Term {
    const { type, mode } = this.detail;
    if (type.type !== "int" || type.bits === undefined) return result;
    if (mode === "legacy") return t.wrap(result, type.bits);
    this.fails(t.not(t.fits(result, type.bits)), ARITHMETIC);
    return result;
  }
}

/** Undefined means that there is no model for these operands. */
export type StrictModel = (call: Call) => Term | Value | undefined;
export type Model<D = Detail> = (m: Machine, args: Value[], detail: D) => Value | undefined;

function constant(term: Term): t.Scalar {
  const value = t.valueOf(term);
  if (value === undefined) throw new Error("an operand is no constant");
  return value;
}

export function sortOf(type: Type): Sort | undefined {
  if (type.type === "nullable") return sortOf(type.item);
  if (type.type === "date" || type.type === "timestamp") return "int";
  return (["bool", "int", "real", "text"] as const).find((sort) => sort === type.type);
}

export function unknownOf(m: Machine, why: string, type: Type, canBeNull: boolean): Value {
  const value = m.unknown(why, sortOf(type));
  return canBeNull ? v.maybe(m.bool(m.unknown(why, "bool")), value) : value;
}

/** One of two values, with no fork if both are scalars. */
export function choose(m: Machine, test: Term, a: Value, b: Value): Value {
  if (a.kind === "null") return v.maybe(test, b);
  if (b.kind === "null") return v.maybe(t.not(test), a);
  const [x, y] = [v.present(a), v.present(b)];
  if (!v.isScalar(x) || !v.isScalar(y)) return m.decide(test) ? a : b;
  return v.maybe(t.ite(test, v.isNull(a), v.isNull(b)), v.of(t.ite(test, x.term, y.term)));
}

/** Whether a condition of three values gives `outcome`. */
export function gives(m: Machine, condition: Value, outcome: boolean): Term {
  if (condition.kind === "null") return t.FALSE;
  return t.and(t.not(v.isNull(condition)), t.eq(m.bool(condition), t.bool(outcome)));
}

/** A row's field by position. A missing row, as in an outer join, has nulls. */
export function column(m: Machine, row: Value, at: number): Value {
  if (row.kind === "null") return v.NULL;
  const inner = v.present(row);
  const field = inner.kind === "record" ? [...inner.fields.values()][at]! : m.field(inner, `${at}`);
  return v.maybe(v.isNull(row), field);
}

export function fieldsOf(row: Value): Value[] {
  if (row.kind !== "record") throw new Error(`a ${row.kind} as a row`);
  return [...row.fields.values()];
}

export function rowOf(values: Value[]): Value {
  return v.record(
    "Row",
    values.map((value, at): [string, Value] => [`${at}`, value]),
  );
}
