import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { intOf, need, ONE, ZERO } from "./basics.js";

const BITS: Record<string, number> = { B: 8, S: 16, I: 32, J: 64 };

/** Wrapping once, after a whole sum or product, gives the same and is far easier to solve. */
const unwrapped = new WeakMap<Term, { bits: number; exact: Term }>();

export function wrapped(exact: Term, letter: string): Term {
  const bits = BITS[letter];
  if (bits === undefined) return exact;
  const term = t.wrap(exact, bits);
  if (term.op !== "const") unwrapped.set(term, { bits, exact });
  return term;
}

export function bare(term: Term, letter: string): Term {
  const known = unwrapped.get(term);
  return known && known.bits === BITS[letter] ? known.exact : term;
}

export const isReal = (letter: string): boolean => letter === "F" || letter === "D";

export function numberOf(m: Machine, value: Value, letter: string): Term {
  return isReal(letter) ? m.real(value) : intOf(m, value);
}

/** `letter` is the descriptor of the operands' type. */
export function compute(m: Machine, name: string, letter: string, args: Value[]): Term | undefined {
  const logic = { and: t.and, or: t.or, xor: (a: Term, b: Term) => t.not(t.eq(a, b)) }[name];
  if (logic && args.some(({ kind }) => kind === "bool")) {
    return logic(m.bool(args[0]!), m.bool(args[1]!));
  }
  const [a, b] = args.map((arg) => numberOf(m, arg, letter)) as [Term, Term];
  switch (name) {
    case "neg":
      return wrapped(t.negate(bare(a, letter)), letter);
    case "add":
    case "sub":
    case "mul":
      return wrapped(t[name](bare(a, letter), bare(b, letter)), letter);
    case "div":
    case "rem":
      return divided(m, name, letter, a, b);
    default:
      return bitwise(name, letter, a, b);
  }
}

function divided(m: Machine, name: "div" | "rem", letter: string, a: Term, b: Term): Term {
  if (isReal(letter)) {
    const ratio = t.ratio(a, b);
    return name === "div" ? ratio : t.sub(a, t.mul(b, t.truncate(ratio)));
  }
  need(m, t.not(t.eq(b, ZERO)), "java.lang.ArithmeticException");
  if (name === "rem") return t.truncMod(a, b);
  // Only the least value, divided by -1, overflows.
  return b === t.int(-1) ? wrapped(t.negate(a), letter) : t.truncDiv(a, b);
}

function bitwise(name: string, letter: string, a: Term, b: Term): Term | undefined {
  const [x, y] = [t.valueOf(a), t.valueOf(b)] as (bigint | undefined)[];
  if (y === undefined) {
    return x !== undefined && !name.includes("sh") ? bitwise(name, letter, b, a) : undefined;
  }
  const bits = BigInt(BITS[letter]!);
  const scale = t.int(1n << (y & (bits - 1n)));
  if (name === "shl") return wrapped(t.mul(a, scale), letter);
  if (name === "shr") return t.floorDiv(a, scale);
  if (name === "ushr") return wrapped(t.floorDiv(t.floorMod(a, t.int(1n << bits)), scale), letter);
  if (x !== undefined) return t.int(name === "and" ? x & y : name === "or" ? x | y : x ^ y);
  const both = masked(a, y);
  if (name === "and") return both;
  return t.sub(t.add(a, b), name === "or" ? both : t.mul(both, t.int(2)));
}

/** `a & mask`, as a sum over the mask's runs of ones. */
function masked(a: Term, mask: bigint): Term {
  if (mask < 0n) return t.sub(a, masked(a, ~mask));
  const digits = mask.toString(2);
  const low = (count: number): Term => (count ? t.floorMod(a, t.int(1n << BigInt(count))) : ZERO);
  return [...digits.matchAll(/1+/g)].reduce((sum, { index, 0: run }) => {
    const top = digits.length - index;
    return t.add(sum, t.sub(low(top), low(top - run.length)));
  }, ZERO);
}

export function convert(m: Machine, value: Value, letter: string): Term {
  const kind = v.present(value).kind;
  if (isReal(letter)) return kind === "text" ? t.toReal(intOf(m, value)) : m.real(value);
  if (kind === "real") return saturated(m.real(value), letter === "J" ? 64 : 32);
  const whole = intOf(m, value);
  if (letter === "C") return t.floorMod(whole, t.int(65536));
  return letter === "J" ? whole : wrapped(whole, letter);
}

export function saturated(real: Term, bits: number): Term {
  const known = t.valueOf(real);
  const half = 1n << BigInt(bits - 1);
  if (known === Infinity || known === -Infinity) return t.int(known > 0 ? half - 1n : -half);
  return t.max(t.int(-half), t.min(t.truncate(real), t.int(half - 1n)));
}

/** The squares of the roots that a run has taken. */
const squares = new WeakMap<Machine, Map<Term, Term>>();

/** The solver gets only a root's sign, and its square where it is compared with a constant. */
export function root(m: Machine, square: Term): Term {
  const known = t.valueOf(square);
  if (known !== undefined) return t.real(Math.sqrt(Number(known)));
  const result = m.real(m.unknown("the exact value of a square root", "real"));
  m.know(t.and(t.ge(result, ZERO), t.eq(t.eq(result, ZERO), t.eq(square, ZERO))));
  squares.set(m, (squares.get(m) ?? new Map<Term, Term>()).set(result, square));
  return result;
}

export type Relation = "<" | "<=" | "==" | "!=" | ">=" | ">";

/** `ifNaN` is what it gives if one side is not a number. */
export function related(m: Machine, a: Term, relation: Relation, b: Term, ifNaN = false): Term {
  const constants = [a, b].map((side) => Number(t.valueOf(side) ?? 0));
  if (a.sort !== "text" && !constants.every(Number.isFinite)) {
    if (constants.some(Number.isNaN)) return t.bool(ifNaN);
    [a, b] = constants.map(t.real) as [Term, Term];
  }
  const square = squares.get(m)?.get(a);
  if (square && b.op === "const" && constants[1]! >= 0) [a, b] = [square, t.mul(b, b)];
  if (a.op === "code" && b.op === "code") [a, b] = [a.args[0]!, b.args[0]!];
  switch (relation) {
    case "==":
      return t.eq(a, b);
    case "!=":
      return t.not(t.eq(a, b));
    case "<":
      return ifNaN ? t.not(t.ge(a, b)) : t.lt(a, b);
    case "<=":
      return ifNaN ? t.not(t.gt(a, b)) : t.le(a, b);
    case ">":
      return ifNaN ? t.not(t.le(a, b)) : t.gt(a, b);
    case ">=":
      return ifNaN ? t.not(t.lt(a, b)) : t.ge(a, b);
  }
}

export const sign = (isLess: Term, isGreater: Term): Term =>
  t.ite(isLess, t.int(-1), t.ite(isGreater, ONE, ZERO));
