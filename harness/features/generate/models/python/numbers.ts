import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import { numberOf, OPERATORS } from "./operators.js";
import { given, knownInt, operand, tuple, type Methods, type Model } from "./shapes.js";

const ZERO = t.int(0);
const NOT_FINITE: Record<string, number> = { inf: Infinity, "-inf": -Infinity, nan: NaN };

const ofNumber =
  (rule: (a: Term, m: Machine) => Term): Model =>
  (m, [a]) =>
    v.of(rule(numberOf(m, a), m));

const parsedReal =
  (error: string): Model =>
  (m, [value = v.int(0)]) => {
    const source = operand(m, value);
    if (source.kind !== "text") return v.of(t.toReal(numberOf(m, source)));
    const word = String(t.valueOf(source.term))
      .toLowerCase()
      .replace(/^\+|inity$/g, "");
    if (Object.hasOwn(NOT_FINITE, word)) return v.real(NOT_FINITE[word]!);
    return m.decide(t.isReal(source.term)) ? v.of(t.realOf(source.term)) : m.raise(error);
  };

/** A half goes to the even side. */
function rounded(a: Term): Term {
  const below = t.floor(a);
  const [rest, half] = [t.sub(a, below), t.real(0.5)];
  const tie = t.add(below, t.floorMod(below, t.int(2)));
  return t.ite(t.lt(rest, half), below, t.ite(t.lt(half, rest), t.add(below, t.int(1)), tie));
}

/** It throws below `least`, and is zero only at `root`, above which it is positive. */
function rising(name: string, least: (a: Term) => Term, root: number): Model {
  return ofNumber((a, m) => {
    if (!m.decide(least(a))) m.raise("ValueError");
    const result = m.real(m.unknown(name, "real"));
    m.know(t.eq(t.gt(result, ZERO), t.gt(a, t.int(root))));
    m.know(t.eq(t.lt(result, ZERO), t.lt(a, t.int(root))));
    return result;
  });
}

const logarithm = (name: string): Model => rising(name, (a) => t.gt(a, ZERO), 1);

export const NUMBER_FUNCTIONS: Methods = {
  int: (m, [value = v.int(0), base], named) => {
    const source = operand(m, value);
    if (base ?? named.base) return m.unknown("int with a base", "int");
    if (source.kind === "opaque") return v.of(m.int(source));
    if (source.kind !== "text") return v.of(t.truncate(numberOf(m, source)));
    return m.decide(t.isInt(source.term)) ? v.of(t.intOf(source.term)) : m.raise("ValueError");
  },
  float: parsedReal("ValueError"),
  "decimal.Decimal": parsedReal("decimal.InvalidOperation"),
  abs: ofNumber(t.abs),
  round: (m, [value, second], { ndigits = second }) => {
    const a = numberOf(m, value);
    if (!given(m, ndigits)) return v.of(a.sort === "int" ? a : rounded(a));
    const scale = 10 ** knownInt(m, ndigits);
    if (a.sort === "int" && scale >= 1) return v.of(a);
    return v.of(t.ratio(rounded(t.mul(a, t.real(scale))), t.real(scale)));
  },
  divmod: (m, args) => tuple([OPERATORS.FloorDiv(m, args, {})!, OPERATORS.Mod(m, args, {})!]),
  pow: (m, args) => (args.length === 2 ? OPERATORS.Pow(m, args, {}) : undefined),
  "math.pow": (m, [a, b]) => OPERATORS.Pow(m, [v.of(t.toReal(numberOf(m, a))), b!], {}),
  "math.floor": ofNumber(t.floor),
  "math.ceil": ofNumber(t.ceiling),
  "math.trunc": ofNumber(t.truncate),
  "math.fabs": ofNumber((a) => t.toReal(t.abs(a))),
  "math.sqrt": rising("math.sqrt", (a) => t.ge(a, ZERO), 0),
  "math.log": logarithm("math.log"),
  "math.log2": logarithm("math.log2"),
  "math.log10": logarithm("math.log10"),
};
