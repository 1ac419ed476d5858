import type { Sort } from "../../../protocol/dataflow.js";

/** An int is a bigint, and a real a number. */
export type Scalar = boolean | bigint | number | string;

/** One language's way to cut a text at one separator. */
export interface Splitter {
  /** Equal for splitters that cut alike. */
  id: string;
  /** A text at which it cuts. */
  separator: string;
  /** Whether it cuts there and nowhere else. */
  isLiteral: boolean;
  /** Whether empty pieces at the end are left out, so that there may be no piece at all. */
  dropsTrailing: boolean;
  split(text: string): string[];
  /** Present if its pieces are those of another, less the first few. */
  skips?: { of: Splitter; count: number };
}

/** Equal terms are one object. Make them with the functions of `terms.ts`. */
export interface Term {
  readonly id: number;
  readonly op: Op;
  readonly sort: Sort;
  readonly args: readonly Term[];
  /** Of a constant. For a variable, the value to give it if nothing speaks against that. */
  readonly value?: Scalar;
  readonly name?: string;
  readonly splitter?: Splitter;
  readonly change?: (text: string) => string;
  /** Edits a text so that `change` gives what is wanted, if it can. */
  readonly undo?: (wanted: string, text: string) => string;
}

export type Values = Map<Term, Scalar>;

const WHOLE = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;

function remainder(a: bigint, b: bigint): bigint {
  return b === 0n ? 0n : (a % b) + (a % b < 0n ? (b < 0n ? -b : b) : 0n);
}

const place = (index: bigint): number => Math.max(0, Number(index));

/** What each operation means. All are total, as in SMT-LIB; an operation's term comes last. */
const MEANINGS = {
  not: (a: boolean) => !a,
  and: (a: boolean, b: boolean) => a && b,
  or: (a: boolean, b: boolean) => a || b,
  ite: (test: boolean, a: Scalar, b: Scalar) => (test ? a : b),
  eq: (a: Scalar, b: Scalar) => a === b,
  lt: (a: Scalar, b: Scalar) => a < b,
  le: (a: Scalar, b: Scalar) => a <= b,
  add: (a: number, b: number) => a + b,
  sub: (a: number, b: number) => a - b,
  mul: (a: number, b: number) => a * b,
  div: (a: bigint, b: bigint) => (b === 0n ? 0n : (a - remainder(a, b)) / b),
  mod: remainder,
  ratio: (a: number, b: number) => a / b,
  toReal: (a: bigint) => Number(a),
  floor: (a: number) => (Number.isFinite(a) ? BigInt(Math.floor(a)) : 0n),
  concat: (a: string, b: string) => a + b,
  length: (a: string) => BigInt(a.length),
  slice: (a: string, from: bigint, to: bigint) => a.slice(place(from), place(to)),
  drop: (a: string, from: bigint) => a.slice(place(from)),
  startsWith: (a: string, b: string) => a.startsWith(b),
  endsWith: (a: string, b: string) => a.endsWith(b),
  contains: (a: string, b: string) => a.includes(b),
  indexOf: (a: string, b: string) => BigInt(a.indexOf(b)),
  code: (a: string) => BigInt(a.length === 1 ? a.charCodeAt(0) : -1),
  fromCode: (a: bigint) => (a >= 0n && a < 65536n ? String.fromCharCode(Number(a)) : ""),
  show: (a: bigint) => String(a),
  isInt: (a: string) => WHOLE.test(a),
  intOf: (a: string) => (WHOLE.test(a) ? BigInt(a) : 0n),
  isReal: (a: string) => DECIMAL.test(a),
  realOf: (a: string) => (DECIMAL.test(a) ? Number(a) : 0),
  pieces: (a: string, term: Term) => BigInt(term.splitter!.split(a).length),
  piece: (a: string, index: bigint, term: Term) => term.splitter!.split(a)[Number(index)] ?? "",
  alike: (a: string, term: Term) => term.change!(a),
};

export type Op = keyof typeof MEANINGS | "const" | "var";

/** `valueOf` gives a variable's value. */
export function evaluate(
  term: Term,
  valueOf: (variable: Term) => Scalar,
  known: Values = new Map(),
): Scalar {
  if (term.op === "const") return term.value!;
  if (term.op === "var") return valueOf(term);
  let value = known.get(term);
  if (value === undefined) {
    const meaning = MEANINGS[term.op] as (...args: unknown[]) => Scalar;
    value = meaning(...term.args.map((arg) => evaluate(arg, valueOf, known)), term);
    known.set(term, value);
  }
  return value;
}

/** Each term in `roots` once, after its arguments. */
export function subterms(roots: readonly Term[]): Term[] {
  const seen = new Set<Term>();
  const visit = (term: Term): void => {
    if (seen.has(term)) return;
    term.args.forEach(visit);
    seen.add(term);
  };
  roots.forEach(visit);
  return [...seen];
}

const variablesKnown = new WeakMap<Term, Term[]>();

export function variablesOf(term: Term): Term[] {
  let found = variablesKnown.get(term);
  if (!found) {
    found = term.op === "var" ? [term] : [...new Set(term.args.flatMap(variablesOf))];
    variablesKnown.set(term, found);
  }
  return found;
}
