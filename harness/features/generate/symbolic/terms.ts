import type { Sort } from "../../../protocol/dataflow.js";
import { evaluate, type Op, type Scalar, type Splitter, type Term } from "./operations.js";

export type { Scalar, Splitter, Term };

type Extra = Pick<Term, "value" | "name" | "splitter" | "change" | "undo">;

const interned = new Map<string, Term>();

function intern(op: Op, sort: Sort, args: readonly Term[], extra: Extra = {}): Term {
  const { value, name, splitter, change, undo } = extra;
  const key = `${op} ${sort} ${args.map(({ id }) => id).join()} ${splitter?.id ?? name}\0${value}`;
  let term = interned.get(key);
  if (!term) {
    term = { id: interned.size, op, sort, args, value, name, splitter, change, undo };
    interned.set(key, term);
  }
  return term;
}

const SORTS = { boolean: "bool", bigint: "int", number: "real", string: "text" } as const;

export function constant(value: Scalar): Term {
  return intern("const", SORTS[typeof value as keyof typeof SORTS], [], { value });
}

export const bool = (value: boolean): Term => constant(value);
export const int = (value: bigint | number): Term => constant(BigInt(value));
export const real = (value: number): Term => constant(value);
export const text = (value: string): Term => constant(value);
export const TRUE = bool(true);
export const FALSE = bool(false);

export function variable(name: string, sort: Sort, usual?: Scalar): Term {
  return intern("var", sort, [], { name, value: usual });
}

/** Undefined unless the term is a constant. */
export function valueOf(term: Term): Scalar | undefined {
  return term.op === "const" ? term.value : undefined;
}

function make(op: Op, sort: Sort, args: readonly Term[], extra?: Extra): Term {
  if (args.every((arg) => arg.op === "const")) {
    return constant(evaluate({ ...extra, id: -1, op, sort, args }, () => false));
  }
  return simpler(op, sort, args, extra) ?? intern(op, sort, args, extra);
}

/** The same operation on other arguments. */
export function withArgs(term: Term, args: readonly Term[]): Term {
  return args.every((arg, at) => arg === term.args[at])
    ? term
    : make(term.op, term.sort, args, term);
}

export function substituted(term: Term, replacements: Map<Term, Term>): Term {
  if (replacements.size === 0) return term;
  const done = new Map(replacements);
  const visit = (one: Term): Term => {
    if (!done.has(one)) done.set(one, withArgs(one, one.args.map(visit)));
    return done.get(one)!;
  };
  return visit(term);
}

function isChoiceOfConstants(term: Term): boolean {
  const isLeaf = (arm: Term): boolean => arm.op === "const" || isChoiceOfConstants(arm);
  return term.op === "ite" && term.args.slice(1).every(isLeaf);
}

const LONGEST_SPELLED = 40;
const MOST_PARTS = 6;
const READS_TEXT = new Set<Op>(["isInt", "intOf", "isReal", "realOf", "pieces", "piece", "length"]);

function simpler(op: Op, sort: Sort, args: readonly Term[], extra?: Extra): Term | undefined {
  const [a, b, c] = args as [Term, Term, Term];
  // `compareTo(x) > 0` thus becomes the comparison that it means, whose boundary can be found.
  const choice = args.find((arg) => arg.op !== "const")!;
  const isAlone = args.every((arg) => arg === choice || arg.op === "const");
  const entersChoice = isChoiceOfConstants(choice) || (choice.op === "ite" && READS_TEXT.has(op));
  if (isAlone && entersChoice && op !== "ite") {
    const arm = (at: number): Term => {
      const chosen = args.map((arg) => (arg === choice ? choice.args[at]! : arg));
      return make(op, sort, chosen, extra);
    };
    return ite(choice.args[0]!, arm(1), arm(2));
  }
  switch (op) {
    case "not":
      return a.op === "not" ? a.args[0] : undefined;
    case "and":
      if (a === FALSE || b === FALSE) return FALSE;
      return a === TRUE || a === b ? b : b === TRUE ? a : undefined;
    case "or":
      if (a === TRUE || b === TRUE) return TRUE;
      return a === FALSE || a === b ? b : b === FALSE ? a : undefined;
    case "ite":
      if (a === TRUE || b === c) return b;
      if (a === FALSE) return c;
      if (b === TRUE || c === FALSE) return b === TRUE ? or(a, c) : and(a, b);
      if (b === FALSE || c === TRUE) return b === FALSE ? and(not(a), c) : or(not(a), b);
      return undefined;
    case "eq":
      return simplerEquality(a, b) ?? simplerEquality(b, a);
    case "lt":
      return a === b ? FALSE : undefined;
    case "add":
    case "sub":
      return b === int(0) ? a : op === "add" && a === int(0) ? b : undefined;
    case "concat":
      return a === text("") ? b : b === text("") ? a : undefined;
    case "length":
      return a.op === "concat" ? add(length(a.args[0]!), length(a.args[1]!)) : undefined;
    case "slice":
      return c === length(a) ? drop(a, b) : undefined;
    case "drop":
      return b === int(0) ? a : undefined;
    case "isInt":
    case "isReal":
      return a.op === "show" ? TRUE : undefined;
    case "intOf":
    case "realOf":
      return a.op !== "show" ? undefined : op === "intOf" ? a.args[0] : toReal(a.args[0]!);
    default:
      return undefined;
  }
}

function simplerEquality(a: Term, b: Term): Term | undefined {
  if (a === b) return TRUE;
  if (b.sort === "bool" && b.op === "const") return b === TRUE ? a : not(a);
  if (b === text("")) return eq(length(a), int(0));
  if (a.op === "show" && b.op === "show") return eq(a.args[0]!, b.args[0]!);
  if (typeof b.value === "string" && b.op === "const") return spelling(a, b.value);
  if (a.op === "code" && b.op === "const" && (b.value as bigint) >= 0n) {
    return eq(a.args[0]!, fromCode(b));
  }
  return undefined;
}

/** Takes apart a text that was put together, since the solver is slow to. */
function spelling(whole: Term, wanted: string): Term | undefined {
  const [a, b] = whole.args as [Term, Term];
  if (whole.op === "show")
    return /^(0|-?[1-9]\d*)$/.test(wanted) ? eq(a, int(BigInt(wanted))) : FALSE;
  if (whole.op !== "concat" || wanted.length > LONGEST_SPELLED) return undefined;
  const cutAt = (_: unknown, at: number): Term => {
    const end = eq(b, text(wanted.slice(at)));
    return end === FALSE ? end : and(eq(a, text(wanted.slice(0, at))), end);
  };
  const isOpen = (part: Term): boolean => part.op !== "const" && part.op !== "show";
  const parts = (one: Term): Term[] => (one.op === "concat" ? one.args.flatMap(parts) : [one]);
  if (parts(whole).filter(isOpen).length > 1 || parts(whole).length > MOST_PARTS) return undefined;
  return or(...Array.from({ length: wanted.length + 1 }, cutAt));
}

/** An int beside a real becomes a real. */
function binary(op: Op, sort?: Sort): (a: Term, b: Term) => Term {
  return (a, b) => {
    const args = a.sort === "real" || b.sort === "real" ? [toReal(a), toReal(b)] : [a, b];
    if (args[0]!.sort !== args[1]!.sort) throw new TypeError(`${op} of ${a.sort} and ${b.sort}`);
    return make(op, sort ?? args[0]!.sort, args);
  };
}

export const not = (a: Term): Term => make("not", "bool", [a]);
export const and = (...all: Term[]): Term => all.reduce((a, b) => binary("and")(a, b), TRUE);
export const or = (...all: Term[]): Term => all.reduce((a, b) => binary("or")(a, b), FALSE);
export const implies = (a: Term, b: Term): Term => or(not(a), b);
export function ite(test: Term, a: Term, b: Term): Term {
  const arms = a.sort === b.sort ? [a, b] : [toReal(a), toReal(b)];
  return make("ite", arms[0]!.sort, [test, ...arms]);
}

/** These compare numbers, or texts by their characters' codes. */
export const eq = binary("eq", "bool");
export const lt = binary("lt", "bool");
export const le = binary("le", "bool");
export const gt = (a: Term, b: Term): Term => lt(b, a);
export const ge = (a: Term, b: Term): Term => le(b, a);

/** Ints have no limit: see `wrap` and `fits`. Reals have no rounding, infinity or NaN. */
export const add = binary("add");
export const sub = binary("sub");
export const mul = binary("mul");
export const negate = (a: Term): Term => sub(int(0), a);
export const abs = (a: Term): Term => ite(lt(a, int(0)), negate(a), a);
export const min = (a: Term, b: Term): Term => ite(le(a, b), a, b);
export const max = (a: Term, b: Term): Term => ite(le(a, b), b, a);
export const ratio = (a: Term, b: Term): Term => make("ratio", "real", [toReal(a), toReal(b)]);

export function toReal(a: Term): Term {
  if (a.sort !== "int" && a.sort !== "real") throw new TypeError(`a ${a.sort} is no number`);
  return a.sort === "real" ? a : make("toReal", "real", [a]);
}

export const floor = (a: Term): Term => (a.sort === "int" ? a : make("floor", "int", [a]));
export const ceiling = (a: Term): Term => negate(floor(negate(a)));
export const truncate = (a: Term): Term => ite(lt(a, int(0)), ceiling(a), floor(a));

/** SMT-LIB's, whose remainder is never negative. */
const [div, mod] = [binary("div"), binary("mod")];

/** Of ints, as in Python. The caller sees to a divisor of zero. */
export const floorDiv = (a: Term, b: Term): Term =>
  ite(lt(b, int(0)), div(negate(a), negate(b)), div(a, b));
export const floorMod = (a: Term, b: Term): Term =>
  ite(lt(b, int(0)), negate(mod(negate(a), negate(b))), mod(a, b));

/** Of ints, as on the JVM and in SQL. */
export const truncDiv = (a: Term, b: Term): Term =>
  ite(lt(a, int(0)), negate(div(negate(a), b)), div(a, b));
export const truncMod = (a: Term, b: Term): Term =>
  ite(lt(a, int(0)), negate(mod(negate(a), b)), mod(a, b));

export function fits(a: Term, bits: number): Term {
  const half = 1n << BigInt(bits - 1);
  return and(le(int(-half), a), lt(a, int(half)));
}

/** Two's complement. */
export function wrap(a: Term, bits: number): Term {
  const half = 1n << BigInt(bits - 1);
  return sub(mod(add(a, int(half)), int(2n * half)), int(half));
}

export const concat = (...all: Term[]): Term =>
  all.reduce((a, b) => binary("concat")(a, b), text(""));
export const length = (a: Term): Term => make("length", "int", [a]);
/** Positions count from 0, and are not negative. Those past the end stand for the end. */
export const slice = (a: Term, from: Term, to: Term): Term => make("slice", "text", [a, from, to]);
export const drop = (a: Term, from: Term): Term => make("drop", "text", [a, from]);
export const startsWith = binary("startsWith", "bool");
export const endsWith = binary("endsWith", "bool");
export const contains = binary("contains", "bool");
export const indexOf = binary("indexOf", "int");
/** Of a text of one character. */
export const code = (a: Term): Term => make("code", "int", [a]);
export const fromCode = (a: Term): Term => make("fromCode", "text", [a]);
/** An int's decimal digits. */
export const show = (a: Term): Term => make("show", "text", [a]);

/** Digits with an optional sign. `intOf` is 0 for other texts. */
export const isInt = (a: Term): Term => make("isInt", "bool", [a]);
export const intOf = (a: Term): Term => make("intOf", "int", [a]);
/** Also with a point and an exponent. */
export const isReal = (a: Term): Term => make("isReal", "bool", [a]);
export const realOf = (a: Term): Term => make("realOf", "real", [a]);

export const pieces = (a: Term, splitter: Splitter): Term =>
  splitter.skips
    ? max(int(0), sub(pieces(a, splitter.skips.of), int(splitter.skips.count)))
    : make("pieces", "int", [a], { splitter });
/** Empty past the last piece. */
export const piece = (a: Term, splitter: Splitter, index: number): Term =>
  splitter.skips
    ? piece(a, splitter.skips.of, index + splitter.skips.count)
    : make("piece", "text", [a, int(index)], { splitter });

export function splitAt(separator: string, dropsTrailing: boolean): Splitter {
  const split = (whole: string): string[] => {
    const parts = whole.split(separator);
    while (dropsTrailing && whole !== "" && parts.at(-1) === "") parts.pop();
    return parts;
  };
  return { id: `${dropsTrailing} ${separator}`, separator, isLiteral: true, dropsTrailing, split };
}

/**
 * A change that leaves many texts as they are, such as trimming, folding case or replacing. The
 * solver tries the wanted result as the argument. `name` must be equal only for equal changes.
 */
export function alike(a: Term, name: string, change: (text: string) => string): Term {
  return make("alike", "text", [a], { name, change });
}

/** As `alike`, for what is read from a text, such as a pattern's group. `undo` writes it back. */
export function aspect(
  a: Term,
  name: string,
  change: (text: string) => string,
  undo: (wanted: string, text: string) => string,
): Term {
  return make("alike", "text", [a], { name, change, undo });
}
