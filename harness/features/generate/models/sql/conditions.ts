import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import type { Machine } from "../../symbolic/machine.js";
import { type Call, choose, gives, type Model, type StrictModel } from "./call.js";

/** `a < b`, or `a <= b`. A scalar's stays one comparison, so that its boundary can be found. */
function ordered(call: Call, first: number, second: number, orEqual: boolean): t.Term {
  const [a, b] = [call.args[first]!, call.args[second]!];
  if (!orEqual) return call.m.less(a, b);
  const isPlain = v.isScalar(a) && v.isScalar(b) && a.kind !== "bool";
  return isPlain ? t.le(a.term, b.term) : t.not(call.m.less(b, a));
}

export const COMPARISONS: Record<string, StrictModel> = {
  EqualTo: ({ m, args }) => m.equal(args[0]!, args[1]!),
  LessThan: (call) => ordered(call, 0, 1, false),
  LessThanOrEqual: (call) => ordered(call, 0, 1, true),
  GreaterThan: (call) => ordered(call, 1, 0, false),
  GreaterThanOrEqual: (call) => ordered(call, 1, 0, true),
  Not: ({ m, args }) => t.not(m.bool(args[0]!)),
};

/** `OR` is settled by an operand that is true, and `AND` by one that is false. */
function settledBy(outcome: boolean): Model {
  return (m, args) => {
    const isSettled = t.or(...args.map((one) => gives(m, one, outcome)));
    const isNull = t.and(t.not(isSettled), t.or(...args.map(v.isNull)));
    return v.maybe(isNull, v.of(t.eq(isSettled, t.bool(outcome))));
  };
}

export function isAmong(m: Machine, value: Value, items: Value[]): Value {
  const isFound = t.or(...items.map((one) => t.and(t.not(v.isNull(one)), m.equal(value, one))));
  const isOpen = t.and(t.not(isFound), t.or(...items.map(v.isNull)));
  return v.maybe(t.or(v.isNull(value), isOpen), v.of(isFound));
}

/** Nulls are passed over. */
export function extreme(m: Machine, values: Value[], isLeast: boolean): Value {
  return values.reduce((best, one) => {
    const isBetter = isLeast ? m.less(one, best) : m.less(best, one);
    const wins = t.and(t.not(v.isNull(one)), t.or(v.isNull(best), isBetter));
    return choose(m, wins, one, best);
  }, v.NULL);
}

export const sum = (terms: t.Term[]): t.Term => terms.reduce((a, b) => t.add(a, b), t.int(0));
export const count = (flags: t.Term[]): t.Term =>
  sum(flags.map((flag) => t.ite(flag, t.int(1), t.int(0))));

/** The expressions that look at nulls themselves. No real is NaN in the solver. */
export const NULL_AWARE: Record<string, Model> = {
  IsNull: (_, [value]) => v.of(v.isNull(value!)),
  IsNotNull: (_, [value]) => v.of(t.not(v.isNull(value!))),
  IsTrue: (m, [value]) => v.of(gives(m, value!, true)),
  IsFalse: (m, [value]) => v.of(gives(m, value!, false)),
  IsNaN: (m, [value]) => v.of(t.and(t.not(v.isNull(value!)), m.bool(m.unknown("NaN", "bool")))),
  NaNvl: (_, [value]) => value,
  EqualNullSafe: (m, [a, b]) => v.of(m.equal(a!, b!)),
  And: settledBy(false),
  Or: settledBy(true),
  In: (m, [value, ...items]) => isAmong(m, value!, items),
  Least: (m, args) => extreme(m, args, true),
  Greatest: (m, args) => extreme(m, args, false),
  AtLeastNNonNulls(_, args, { setting }) {
    const filled = args.map((one) => t.not(v.isNull(one)));
    return v.of(setting === 1 ? t.or(...filled) : t.ge(count(filled), t.int(Number(setting))));
  },
  AssertNotNull: (m, [value], { setting }) =>
    m.decide(v.isNull(value!)) ? m.raise(String(setting)) : v.present(value!),
  RaiseError: (m, _, { setting }) => m.raise(String(setting)),
  /** The front end knows that it is not null. */
  Present: (_, [value]) => v.present(value!),
  /** Whether a result is null although its operands are not. */
  Failed: (_, [result, ...operands]) =>
    v.of(t.and(v.isNull(result!), t.not(t.or(...operands.map(v.isNull))))),
};
