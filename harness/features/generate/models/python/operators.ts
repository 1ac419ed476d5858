import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { inOneUnit } from "./dates.js";
import { percentFormatted } from "./formats.js";
import { contains, listOf, setOf } from "./sequences.js";
import {
  hasItems,
  isNumber,
  isSet,
  isTuple,
  knownInt,
  operand,
  refuseOverloads,
  tuple,
} from "./shapes.js";
import type { Methods, Model } from "./shapes.js";

const MOST_REPEATS = 100;
const MOST_FACTORS = 4;

/** An unknown value is taken for a real, so that nothing between two ints is ruled out. */
export function numberOf(m: Machine, value: Value | undefined): Term {
  const number = operand(m, value);
  if (number.kind === "text" || hasItems(number)) m.raise("TypeError");
  return number.kind === "opaque" || number.kind === "real" ? m.real(number) : m.int(number);
}

export function truth(m: Machine, value: Value): Term {
  refuseOverloads(m, value);
  return isTuple(value) ? t.bool(value.fields.size > 0) : m.truth(value);
}

const infinityOf = (term: Term): number =>
  Math.abs(Number(t.valueOf(term))) === Infinity ? Math.sign(Number(term.value)) : 0;

export function less(m: Machine, first: Value, second: Value, orEqual = false): Term {
  const [a, b] = inOneUnit(m, operand(m, first), operand(m, second));
  if (isNumber(a) || isNumber(b)) {
    const [x, y] = [numberOf(m, a), numberOf(m, b)];
    if (infinityOf(x) !== infinityOf(y)) return t.bool(infinityOf(x) < infinityOf(y));
    return orEqual ? t.le(x, y) : t.lt(x, y);
  }
  if (a.kind === "text" || b.kind === "text") return (orEqual ? t.le : t.lt)(m.text(a), m.text(b));
  if (isSet(a)) {
    const isWithin = t.and(...m.items(a).map((one) => contains(m, b, one)));
    return orEqual ? isWithin : t.and(isWithin, t.not(m.equal(a, b)));
  }
  if (a.kind === "opaque" && b.kind === "opaque") return m.fresh("bool");
  return orEqual ? t.not(m.less(b, a)) : m.less(a, b);
}

/** A named tuple equals a plain one. */
export function equal(m: Machine, a: Value, b: Value): Term {
  for (const one of [a, b]) refuseOverloads(m, one);
  const plain = (one: Value): Value => (isTuple(one) ? v.list("tuple", m.items(one)) : one);
  const areAlike = a.kind === "record" && b.kind === "record" && a.type === b.type;
  return areAlike ? m.equal(a, b) : m.equal(...inOneUnit(m, plain(a), plain(b)));
}

/** `other` is for operands that are not both numbers. */
function arithmetic(
  ofNumbers: (a: Term, b: Term, m: Machine) => Term | undefined,
  other: (m: Machine, a: Value, b: Value) => Value | undefined = () => undefined,
): Model {
  return (m, [first, second]) => {
    const [a, b] = inOneUnit(m, operand(m, first), operand(m, second));
    if (a.kind === "opaque" && b.kind === "opaque") return v.opaque();
    const special = isNumber(a) && isNumber(b) ? undefined : other(m, a, b);
    const result = special ? undefined : ofNumbers(numberOf(m, a), numberOf(m, b), m);
    return special ?? (result && v.of(result));
  };
}

function divisor(m: Machine, b: Term): Term {
  if (m.decide(t.eq(b, t.int(0)))) m.raise("ZeroDivisionError");
  return b;
}

function floorDivided(a: Term, b: Term, m: Machine): Term {
  const areInts = a.sort === "int" && b.sort === "int";
  return areInts ? t.floorDiv(a, divisor(m, b)) : t.toReal(t.floor(t.ratio(a, divisor(m, b))));
}

function remainder(a: Term, b: Term, m: Machine): Term {
  const areInts = a.sort === "int" && b.sort === "int";
  return areInts ? t.floorMod(a, divisor(m, b)) : t.sub(a, t.mul(b, floorDivided(a, b, m)));
}

function power(a: Term, b: Term, m: Machine): Term {
  const [base, exponent] = [t.valueOf(a), Number(t.valueOf(b))];
  const most = base === undefined ? MOST_FACTORS : MOST_REPEATS;
  if (!Number.isInteger(exponent) || exponent < 0 || exponent > most) {
    return m.real(m.unknown("this power", "real"));
  }
  const product = Array<Term>(exponent).fill(a).reduce(t.mul, t.int(1));
  return b.sort === "real" ? t.toReal(product) : product;
}

function joined(m: Machine, a: Value, b: Value): Value | undefined {
  if (a.kind === "text" || b.kind === "text") {
    if (isNumber(a) || isNumber(b)) m.raise("TypeError");
    return v.of(t.concat(m.text(a), m.text(b)));
  }
  if (!hasItems(a) && !hasItems(b)) return undefined;
  if (isNumber(a) || isNumber(b)) m.raise("TypeError");
  const [left, right] = [listOf(m, a), listOf(m, b)];
  const items = [...left.items, ...right.items];
  if (isTuple(a) || isTuple(b)) return tuple(items);
  return { ...v.list("list", items), isBounded: left.isBounded ?? right.isBounded };
}

function repeated(m: Machine, a: Value, b: Value): Value | undefined {
  const [what, count] = isNumber(a) ? [b, a] : [a, b];
  if (what.kind !== "text" && !hasItems(what)) return undefined;
  const isKnown = t.valueOf(m.int(count)) !== undefined;
  const times = isKnown ? knownInt(m, count) : m.fixed(t.max(m.int(count), t.int(0)));
  if (times > MOST_REPEATS) throw new RangeError("so many repeats");
  const copies = Array<Value>(Math.max(0, times)).fill(what);
  if (what.kind === "text") return v.of(t.concat(...copies.map((one) => m.text(one))));
  const items = copies.flatMap((one) => m.items(one));
  return isTuple(what) ? tuple(items) : v.list("list", items);
}

type OfSets = (m: Machine, a: Value, b: Value) => Value;

const those =
  (areIn: boolean): OfSets =>
  (m, a, b) => {
    const own = listOf(m, a);
    return { ...own, items: own.items.filter((one) => m.decide(contains(m, b, one)) === areIn) };
  };
export const intersection = those(true);
export const difference = those(false);
export const union: OfSets = (m, a, b) => ({
  ...setOf(m, [...m.items(a), ...listOf(m, b).items]),
  isBounded: true,
});

function bitwise(ofSets: OfSets, ofBools: (a: Term, b: Term) => Term): Model {
  return (m, [first, second]) => {
    const [a, b] = [operand(m, first), operand(m, second)];
    if (isSet(a)) return ofSets(m, a, b);
    return a.kind === "bool" && b.kind === "bool" ? v.of(ofBools(a.term, b.term)) : undefined;
  };
}

const comparison =
  (holds: (m: Machine, a: Value, b: Value) => Term): Model =>
  (m, [a, b]) =>
    v.of(holds(m, a!, b!));

/** By the names that Python's syntax tree has for them. */
export const OPERATORS = {
  Add: arithmetic(t.add, joined),
  Sub: arithmetic(t.sub, (m, a, b) => (isSet(a) ? difference(m, a, b) : undefined)),
  Mult: arithmetic(t.mul, repeated),
  Div: arithmetic((a, b, m) => t.ratio(a, divisor(m, b))),
  FloorDiv: arithmetic(floorDivided),
  Mod: arithmetic(remainder, (m, a, b) =>
    a.kind === "text" ? percentFormatted(m, a, b) : undefined,
  ),
  Pow: arithmetic(power),
  BitOr: bitwise(union, t.or),
  BitAnd: bitwise(intersection, t.and),
  BitXor: bitwise(
    (m, a, b) => union(m, difference(m, a, b), difference(m, b, a)),
    (a, b) => t.not(t.eq(a, b)),
  ),
  USub: (m, [a]) => v.of(t.negate(numberOf(m, a))),
  UAdd: (m, [a]) => v.of(numberOf(m, a)),
  Not: (m, [a]) => v.of(t.not(truth(m, a!))),
  Eq: comparison(equal),
  NotEq: comparison((m, a, b) => t.not(equal(m, a, b))),
  Is: comparison(identical),
  IsNot: comparison((m, a, b) => t.not(identical(m, a, b))),
  Lt: comparison((m, a, b) => less(m, a, b)),
  LtE: comparison((m, a, b) => less(m, a, b, true)),
  Gt: comparison((m, a, b) => less(m, b, a)),
  GtE: comparison((m, a, b) => less(m, b, a, true)),
  In: comparison((m, a, b) => contains(m, b, a)),
  NotIn: comparison((m, a, b) => t.not(contains(m, b, a))),
} satisfies Methods;

function identical(m: Machine, a: Value, b: Value): Term {
  if (a.kind === "native" && b.kind === "native") return t.bool(a.name === b.name);
  const other = a.kind === "null" ? b : b.kind === "null" ? a : undefined;
  if (other?.kind !== "opaque") return m.equal(a, b);
  if (!other.parts.has("is None")) other.parts.set("is None", v.of(m.fresh("bool")));
  return m.bool(other.parts.get("is None")!);
}
