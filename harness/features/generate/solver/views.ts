// Z3 takes seconds to split a string and parse its numbers, and milliseconds if each field and
// number is a variable of its own. So each way of looking at a text becomes a variable, and the
// text is put together from them afterwards. The variables are freer than the views that they stand
// for: no solution for them proves that there is none, but a solution has to be checked.
import type { Splitter, Term } from "../symbolic/operations.js";
import * as t from "../symbolic/terms.js";

/** A text, and the variables for what the conditions ask of it. */
export interface Viewed {
  exact: Term;
  text: Term;
  /** Whether a condition uses the text itself, as by comparing it. */
  isUsed: boolean;
  length?: Term;
  numbers: Partial<Record<"isInt" | "intOf" | "isReal" | "realOf", Term>>;
  splits: Map<string, Split>;
  slices: { from: number; to?: number; part: Viewed }[];
  alike: Viewed[];
}

export interface Split {
  splitter: Splitter;
  count: Term;
  pieces: Map<number, Viewed>;
}

const USUAL_LENGTH = 3;
/** Up to this many characters, a number's range follows from its text's length. */
const SHORT_NUMBER = 6;

const position = (term: Term | undefined): number | undefined =>
  term?.op === "const" ? Math.max(0, Number(term.value)) : undefined;

function isView({ op, args }: Term): boolean {
  if (op === "slice" || op === "drop") return args.slice(1).every((arg) => arg.op === "const");
  return op === "var" || op === "piece" || op === "alike";
}

export class Views {
  readonly texts = new Map<Term, Viewed>();
  /** The conditions in the new variables, and what is known of those. */
  readonly conditions: Term[];
  private readonly lowered = new Map<Term, Term>();
  private readonly definitions: Term[] = [];

  /** A text's length is a variable only if the text is not used itself, which takes a first pass. */
  static of(conditions: Term[], usesAll = false): Views {
    const first = new Views(conditions, new Map(), usesAll);
    return new Views(conditions, first.texts, usesAll);
  }

  private constructor(
    conditions: Term[],
    private readonly earlier: Map<Term, Viewed>,
    private readonly usesAll: boolean,
  ) {
    const own = conditions.map((one) => this.lower(one));
    const all = [...this.texts.values()];
    // Slices come first, since they give texts the lengths that the other facts speak of.
    const facts = [
      ...all.flatMap((one) => this.ofSlices(one)),
      ...all.flatMap((one) => this.facts(one)),
    ];
    const links = usesAll ? all.flatMap((one) => this.links(one)) : [];
    this.conditions = [...this.definitions, ...facts, ...own, ...links];
  }

  /** That numbers are spelled plainly. It proves nothing, since parsers also take " 5" or "1_0". */
  get plainNumbers(): Term[] {
    return [...this.texts.values()].flatMap(({ text, numbers: { isInt, intOf, isReal } }) => [
      ...(isInt ? [t.eq(isInt, t.isInt(text))] : []),
      ...(isInt && intOf ? [t.implies(isInt, t.eq(intOf, t.intOf(text)))] : []),
      ...(isReal ? [t.eq(isReal, t.isReal(text))] : []),
    ]);
  }

  /** That no slice is cut short by the end of its text, which reads better. */
  get fullSlices(): Term[] {
    return [...this.texts.values()].flatMap(({ length, slices }) =>
      slices.flatMap(({ to }) => (to === undefined ? [] : [t.ge(length!, t.int(to))])),
    );
  }

  private lower(term: Term): Term {
    if (!this.lowered.has(term)) this.lowered.set(term, this.lowerOnce(term));
    return this.lowered.get(term)!;
  }

  private lowerOnce(term: Term): Term {
    const { op, sort, args } = term;
    if (sort === "text" && isView(term)) {
      this.view(term).isUsed = true;
      return this.view(term).text;
    }
    if (op === "length" && isView(args[0]!)) return this.lengthOf(this.view(args[0]!));
    if (op === "pieces") return this.split(args[0]!, term.splitter!).count;
    if (op === "isInt" || op === "intOf" || op === "isReal" || op === "realOf") {
      const { numbers, text } = this.view(args[0]!);
      return (numbers[op] ??= t.variable(`${text.name}.${op}`, sort));
    }
    return t.withArgs(
      term,
      args.map((arg) => this.lower(arg)),
    );
  }

  private view(exact: Term): Viewed {
    const known = this.texts.get(exact);
    if (known) return known;
    const viewed: Viewed = {
      exact,
      text: exact.op === "var" ? exact : t.variable(`view${exact.id}`, "text"),
      isUsed: this.usesAll || (this.earlier.get(exact)?.isUsed ?? !isView(exact)),
      numbers: {},
      splits: new Map(),
      slices: [],
      alike: [],
    };
    this.texts.set(exact, viewed);
    const [whole, from, to] = exact.args as [Term, Term?, Term?];
    if (!isView(exact)) this.definitions.push(t.eq(viewed.text, this.lower(exact)));
    else if (exact.op === "piece")
      this.split(whole, exact.splitter!).pieces.set(position(from)!, viewed);
    else if (exact.op === "alike") this.view(whole).alike.push(viewed);
    else if (exact.op !== "var") {
      this.view(whole).slices.push({ from: position(from)!, to: position(to), part: viewed });
    }
    return viewed;
  }

  private split(whole: Term, splitter: Splitter): Split {
    const { splits, text } = this.view(whole);
    if (!splits.has(splitter.id)) {
      const read = this.earlier.get(whole)?.splits.get(splitter.id)?.pieces.keys() ?? [];
      const usual = BigInt(Math.max(0, ...read) + 1);
      const count = t.variable(`${text.name}.pieces ${splitter.id}`, "int", usual);
      splits.set(splitter.id, { splitter, count, pieces: new Map() });
    }
    return splits.get(splitter.id)!;
  }

  private lengthOf(viewed: Viewed): Term {
    const { exact, text, isUsed } = viewed;
    if (isUsed) return (viewed.length = t.length(text));
    const ends = this.earlier.get(exact)?.slices.map(({ from, to }) => to ?? from + USUAL_LENGTH);
    const width = exact.op === "slice" ? position(exact.args[2])! - position(exact.args[1])! : 0;
    const usual = width > 0 ? width : Math.max(USUAL_LENGTH, ...(ends ?? []));
    return (viewed.length ??= t.variable(`${text.name}.length`, "int", BigInt(usual)));
  }

  private ofSlices(viewed: Viewed): Term[] {
    return viewed.slices.map(({ from, to, part }) => {
      const whole = this.lengthOf(viewed);
      const end = to === undefined ? whole : t.min(whole, t.int(to));
      return t.eq(this.lengthOf(part), t.max(t.int(0), t.sub(end, t.int(from))));
    });
  }

  private facts({ length, numbers, splits }: Viewed): Term[] {
    const { isInt, intOf, isReal, realOf } = numbers;
    const facts = length ? [t.ge(length, t.int(0))] : [];
    if (isInt && isReal) facts.push(t.implies(isInt, isReal));
    if (isInt && intOf && realOf) facts.push(t.implies(isInt, t.eq(realOf, intOf)));
    for (const parses of [isInt, isReal]) {
      if (parses && length) facts.push(t.implies(parses, t.gt(length, t.int(0))));
    }
    for (let digits = 1; length && isInt && intOf && digits <= SHORT_NUMBER; digits++) {
      const range = t.and(
        t.lt(t.int(-(10 ** (digits - 1))), intOf),
        t.lt(intOf, t.int(10 ** digits)),
      );
      facts.push(t.implies(t.and(isInt, t.eq(length, t.int(digits))), range));
    }
    for (const { splitter, count, pieces } of splits.values()) {
      facts.push(t.ge(count, t.int(splitter.dropsTrailing || !splitter.isLiteral ? 0 : 1)));
      // No parser takes such a character in a number.
      if (splitter.isLiteral && /[,;:|/]/.test(splitter.separator)) {
        facts.push(t.implies(t.or(isInt ?? t.FALSE, isReal ?? t.FALSE), t.eq(count, t.int(1))));
      }
      for (const [at, piece] of pieces) {
        if (!splitter.dropsTrailing || at === 0 || !piece.length) continue;
        facts.push(t.implies(t.eq(count, t.int(at + 1)), t.gt(piece.length, t.int(0))));
      }
    }
    return facts;
  }

  /** What ties the views to their text, in Z3's slow theory of strings. */
  private links({ text, splits, slices }: Viewed): Term[] {
    const links = slices.map(({ from, to, part }) => {
      const end = to === undefined ? t.length(text) : t.int(to);
      return t.eq(part.text, t.slice(text, t.int(from), end));
    });
    for (const split of splits.values())
      if (split.splitter.isLiteral) links.push(...joined(text, split));
    return links;
  }
}

function joined(text: Term, { splitter, count, pieces }: Split): Term[] {
  const separator = t.text(splitter.separator);
  const links = [t.implies(t.not(t.contains(text, separator)), t.eq(count, t.int(1)))];
  let start = t.text("");
  for (let at = 0; at <= Math.max(0, ...pieces.keys()); at++) {
    const piece = pieces.get(at)?.text ?? t.variable(`${count.name}.${at}`, "text");
    start = t.concat(start, piece);
    const [isLast, goesOn] = [t.eq(text, start), t.startsWith(text, t.concat(start, separator))];
    links.push(
      t.not(t.contains(piece, separator)),
      t.implies(t.gt(count, t.int(at + 1)), goesOn),
      t.implies(t.eq(count, t.int(at + 1)), splitter.dropsTrailing ? t.or(isLast, goesOn) : isLast),
    );
    start = t.concat(start, separator);
  }
  return links;
}
