// When a text's views disagree, as when "10:15" is both sliced and split, its shape is mostly right
// all the same. With every length and separator kept where it is, each character is an int, and
// the conditions become linear arithmetic.
import { evaluate, type Scalar, type Term, type Values } from "../symbolic/operations.js";
import * as t from "../symbolic/terms.js";

const [ZERO, NINE] = [t.int(48), t.int(57)];
const codesOf = (text: string): Term[] => text.split("").map((one) => t.int(one.charCodeAt(0)));

function same(a: Term[], b: Term[]): Term {
  return a.length === b.length ? t.and(...a.map((one, at) => t.eq(one, b[at]!))) : t.FALSE;
}

function before(a: Term[], b: Term[], orEqual: boolean): Term {
  const atEnd = t.bool(a.length < b.length || (orEqual && a.length === b.length));
  return a
    .slice(0, b.length)
    .reduceRight((rest, one, at) => t.or(t.lt(one, b[at]!), t.and(t.eq(one, b[at]!), rest)), atEnd);
}

export class Letters {
  readonly conditions: Term[];
  private readonly pins: Term[] = [];
  private readonly spelled = new Map<Term, Term[]>();
  private readonly lowered = new Map<Term, Term>();
  private readonly now: (term: Term) => Scalar;

  constructor(
    conditions: Term[],
    private readonly shape: Values,
  ) {
    const known: Values = new Map();
    this.now = (term) => evaluate(term, (variable) => shape.get(variable)!, known);
    const own = conditions.map((one) => this.lower(one));
    this.conditions = [...new Set(this.pins), ...own];
  }

  /** The shape's variables, with the values of a solution to `conditions`. */
  valuesFrom(solution: Values): Values {
    const letter = (one: Term): string =>
      String.fromCharCode(Number(solution.get(one) ?? one.value));
    return new Map(
      [...this.shape].map(([variable, value]) => {
        const text = this.spelled.get(variable)?.map(letter).join("");
        return [variable, text ?? solution.get(variable) ?? value];
      }),
    );
  }

  private lower(term: Term): Term {
    if (!this.lowered.has(term)) this.lowered.set(term, this.lowerOnce(term));
    return this.lowered.get(term)!;
  }

  private lowerOnce(term: Term): Term {
    const { op, args } = term;
    if (args[0]?.sort !== "text")
      return t.withArgs(
        term,
        args.map((arg) => this.lower(arg)),
      );
    const [a, b] = args.map((arg) => this.letters(arg)) as [Term[], Term[]];
    const sign = /^[+-]/.exec(this.now(args[0]) as string)?.[0] ?? "";
    const digits = a.slice(sign.length);
    switch (op) {
      case "length":
        return t.int(a.length);
      case "eq":
        return same(a, b);
      case "lt":
      case "le":
        return before(a, b, op === "le");
      case "startsWith":
        return same(a.slice(0, b.length), b);
      case "endsWith":
        return same(a.slice(Math.max(0, a.length - b.length)), b);
      case "contains":
        return t.or(...[...a, 0].map((_, at) => same(a.slice(at, at + b.length), b)));
      case "code":
        return a.length === 1 ? a[0]! : t.int(-1);
      case "pieces":
        return t.int(this.pieces(term).length);
      case "isInt":
        this.pins.push(same(a.slice(0, sign.length), codesOf(sign)));
        return t.and(
          t.bool(digits.length > 0),
          ...digits.map((one) => t.and(t.le(ZERO, one), t.le(one, NINE))),
        );
      case "intOf": {
        const value = digits.reduce(
          (sum, one) => t.add(t.mul(sum, t.int(10)), t.sub(one, ZERO)),
          t.int(0),
        );
        return sign === "-" ? t.negate(value) : value;
      }
      default:
        args.forEach((arg) => this.pinned(arg));
        return t.constant(this.now(term));
    }
  }

  /** Keeps a term at its value in the shape. */
  private pinned(term: Term): Scalar {
    const value = this.now(term);
    this.pins.push(
      typeof value === "string"
        ? same(this.letters(term), codesOf(value))
        : t.eq(this.lower(term), t.constant(value)),
    );
    return value;
  }

  private letters(term: Term): Term[] {
    if (!this.spelled.has(term)) this.spelled.set(term, this.spell(term));
    return this.spelled.get(term)!;
  }

  private spell(term: Term): Term[] {
    const [a, b, c] = term.args as [Term, Term, Term];
    const now = this.now(term) as string;
    const place = (index: Term): number => Math.max(0, Number(this.pinned(index)));
    if (term.op === "var") {
      return codesOf(now).map((code, at) => {
        const letter = t.variable(`${term.name}[${at}]`, "int", code.value);
        this.pins.push(
          t.or(t.eq(letter, code), t.and(t.le(t.int(32), letter), t.lt(letter, t.int(127)))),
        );
        return letter;
      });
    }
    if (term.op === "concat") return [...this.letters(a), ...this.letters(b)];
    if (term.op === "slice") return this.letters(a).slice(place(b), place(c));
    if (term.op === "drop") return this.letters(a).slice(place(b));
    if (term.op === "ite") return this.letters(this.pinned(a) ? b : c);
    if (term.op === "piece") return this.pieces(term)[place(b)] ?? [];
    if (term.op === "alike" && now === this.now(a)) return this.letters(a);
    term.args.forEach((arg) => this.pinned(arg));
    return codesOf(now);
  }

  private pieces({ args, splitter }: Term): Term[][] {
    const [letters, whole] = [this.letters(args[0]!), this.now(args[0]!) as string];
    const separator = t.int(splitter!.separator.charCodeAt(0) || 0);
    const isInPiece = letters.map(() => false);
    let end = 0;
    const pieces = splitter!.split(whole).map((piece) => {
      const start = Math.max(end, whole.indexOf(piece, end));
      end = start + piece.length;
      isInPiece.fill(true, start, end);
      return letters.slice(start, end);
    });
    codesOf(whole).forEach((code, at) => {
      const stays = !isInPiece[at] || code === separator;
      this.pins.push(stays ? t.eq(letters[at]!, code) : t.not(t.eq(letters[at]!, separator)));
    });
    return pieces;
  }
}
