import {
  MOST_TABLE_ROWS,
  type Dataflow,
  type Mark,
  type Sort,
} from "../../../protocol/dataflow.js";
import { equal, less } from "./compare.js";
import { run } from "./interpreter.js";
import * as t from "./terms.js";
import type { Term } from "./terms.js";
import { Stop, type Trail } from "./trail.js";
import * as v from "./values.js";
import type { RecordValue, Value } from "./values.js";

/**
 * One language's models. Each gives undefined for what it does not know. A model that throws a
 * JavaScript `Error`, as `Machine.int` does for a list, counts as missing.
 */
export interface Library {
  /** `name` is without its prefix. */
  call(m: Machine, name: string, args: Value[], detail: unknown): Value | undefined;
  /** The rest is asked for values that the machine has no rule for. */
  items?(m: Machine, value: Value): Value[] | undefined;
  field?(m: Machine, value: Value, name: string): Value | undefined;
  apply?(m: Machine, fn: Value, args: Value[]): Value | undefined;
}

/** An exception in the user's code. */
export class Thrown {
  constructor(readonly exception: RecordValue) {}
}

/** Something that the user's code does and the path language does not follow. */
export interface Gap {
  why: string;
  site?: string;
}

/** A condition that deserves a case of its own, though it makes no new path. */
export interface Wish {
  /** One case is made for each id. */
  id: string;
  condition: Term;
  label: string;
  site?: string;
}

export interface Surroundings {
  flow: Dataflow;
  libraries: Record<string, Library>;
  /** The most items in a collection of open size. */
  bound: number;
  /** More sizes to try, since the code asks for them. */
  sizes: number[];
  /** The steps whose groups also hold rows that came different ways. */
  mixed: Set<string>;
}

const MOST_ITEMS = 64;

/** Runs the path language on symbols, along one path. Models are written against it. */
export class Machine {
  /** The place in the user's code that is running. */
  site?: string;
  step = "";
  marks = new Set<Mark>();
  /** Those that some input could have made otherwise. */
  readonly decided = new Set<Mark>();
  readonly gaps: Gap[] = [];
  readonly wishes: Wish[] = [];
  /** The conditions of the marks, whose comparisons have boundaries. */
  readonly tests: { step: string; site?: string; condition: Term }[] = [];
  private readonly marked = new WeakSet<RecordValue>();

  constructor(
    readonly trail: Trail,
    readonly surroundings: Surroundings,
  ) {}

  /** True in one run and false in another, as far as inputs allow. It leaves no mark. */
  decide(condition: Term): boolean {
    return this.trail.decide(condition);
  }

  /** States a fact about a fresh variable. It must not rule out any input. */
  know(fact: Term): void {
    this.trail.know(fact);
  }

  /** A term about which nothing is known. Unlike `unknown`, it is not reported as a gap. */
  fresh(sort: Sort, usual?: t.Scalar): Term {
    return this.trail.fresh("fresh", sort, usual);
  }

  /** Asks for one more case, in which `condition` holds here. `label` may be "a null is summed". */
  wish(condition: Term, label: string): void {
    const { step, site } = this;
    this.wishes.push({ id: `${step}|${site}|${label}`, condition, label, site });
  }

  /** The result of what has no model. `why` ends "There is no model of …". */
  unknown(why: string, sort?: Sort): Value {
    this.gaps.push({ why, site: this.site });
    return sort ? v.of(this.trail.fresh("unknown", sort)) : v.opaque();
  }

  /** As `unknown`, for a text that is often `like` unchanged. See also `alike` in `terms.ts`. */
  unknownLike(why: string, like: Term): Term {
    this.gaps.push({ why, site: this.site });
    return t.alike(like, this.fresh("text").name!, (same) => same);
  }

  /** For the rows that the function makes or reads itself, of which these may be only the first. */
  noteTable(rows: Value[]): void {
    if (rows.length < MOST_TABLE_ROWS) return;
    this.trail.narrow(`only the first ${MOST_TABLE_ROWS} rows of a table were tried`);
  }

  /** For a write to an opaque value, or a call of one: what was read before may hold no more. */
  noteUnseenChange(): void {
    this.trail.narrow("an object that has no model may have changed");
  }

  /** Throws, and marks the path at the current site. `is` lists the class's ancestors. */
  raise(exception: string | RecordValue, is: string[] = []): never {
    const record = typeof exception === "string" ? v.record(exception, [], is) : exception;
    if (!this.marked.has(record)) this.mark(this.site ?? "", `throws ${record.type}`, true);
    this.marked.add(record);
    throw new Thrown(record);
  }

  attempt<T>(body: () => T): T | Thrown {
    try {
      return body();
    } catch (thrown) {
      if (thrown instanceof Thrown) return thrown;
      throw thrown;
    }
  }

  mark(site: string, outcome: string, isDecided = false): void {
    const mark = `${this.step}|${site}|${outcome}`;
    this.marks.add(mark);
    if (isDecided) this.decided.add(mark);
    if (this.trail.doom) throw new Stop();
  }

  /** Decides a condition of the user's. Null is neither true nor false. */
  test(value: Value, site?: string): boolean | null {
    const condition = value.kind === "null" ? t.FALSE : this.truth(v.present(value));
    const outcome = this.decide(v.isNull(value)) ? null : this.decide(condition);
    if (site === undefined) return outcome;
    if (outcome !== null) this.tests.push({ step: this.step, site, condition });
    const isDecided = condition.op !== "const" || value.kind === "maybe";
    if (site !== "") this.mark(site, String(outcome), isDecided);
    return outcome;
  }

  apply(fn: Value, args: Value[]): Value {
    if (fn.kind === "closure") return run(this, fn.fn, [...fn.bound, ...args]);
    if (fn.kind === "native" && fn.call) return fn.call(args);
    const result = this.ask((library) => library.apply?.(this, fn, args));
    return result ?? this.unknown("a call of an unknown function");
  }

  field(value: Value, name: string): Value {
    if (value.kind === "opaque") return this.part(value, `.${name}`, v.opaque);
    if (value.kind === "maybe") return v.maybe(value.isNull, this.field(value.value, name));
    const own = value.kind === "record" ? value.fields.get(name) : undefined;
    const found = own ?? this.ask((library) => library.field?.(this, value, name));
    return found ?? (value.kind === "null" ? v.NULL : this.unknown(`the field ${name}`));
  }

  /** Decides a `maybe`. */
  settled(value: Value): Value {
    if (value.kind !== "maybe") return value;
    return this.decide(t.not(value.isNull)) ? value.value : v.NULL;
  }

  /** These ignore that a `maybe` may be null, and throw an `Error` for a value of another kind. */
  bool(value: Value): Term {
    const term = this.scalar(value, "bool");
    return term.sort === "int" ? t.not(t.eq(term, t.int(0))) : sorted(term, "bool");
  }

  int(value: Value): Term {
    const term = this.scalar(value, "int");
    return term.sort === "bool" ? t.ite(term, t.int(1), t.int(0)) : sorted(term, "int");
  }

  real(value: Value): Term {
    const term = this.scalar(value, "real");
    return term.sort === "real" ? term : t.toReal(this.int(value));
  }

  text(value: Value): Term {
    return sorted(this.scalar(value, "text"), "text");
  }

  /** A scalar of any sort; an opaque value is taken to be of `sort`. */
  scalar(given: Value, sort: Sort): Term {
    const value = v.present(given);
    if (v.isScalar(value)) return value.term;
    if (value.kind !== "opaque") throw new TypeError(`a ${value.kind} as a ${sort}`);
    const made = (): Value => v.of(this.trail.fresh("unknown", sort));
    return this.scalar(this.part(value, sort, made), sort);
  }

  /** As in Python: null, zero and what is empty are false. */
  truth(value: Value): Term {
    if (value.kind === "maybe") return t.and(t.not(value.isNull), this.truth(value.value));
    if (value.kind === "opaque" || value.kind === "bool") return this.bool(value);
    if (value.kind === "int" || value.kind === "real") return t.not(t.eq(value.term, t.int(0)));
    if (!["text", "list", "split", "map"].includes(value.kind)) return t.not(v.isNull(value));
    return t.gt(this.size(value), t.int(0));
  }

  /** By structure. Null equals null. */
  equal(a: Value, b: Value): Term {
    return equal(this, a, b);
  }

  /** Of scalars, and of records and lists by their first difference. Null comes first. */
  less(a: Value, b: Value): Term {
    return less(this, a, b);
  }

  /** Of a text, a map or anything that has items. It forks only for an opaque value. */
  size(given: Value): Term {
    const value = v.present(given);
    if (value.kind === "text") return t.length(value.term);
    if (value.kind === "split") return t.pieces(value.text, value.splitter);
    const { items, isBounded } = value.kind === "list" ? value : this.list(value);
    if (!isBounded) return t.int(items.length);
    return t.max(this.trail.bounded(t.int(items.length), "size"), t.int(Math.min(1, items.length)));
  }

  /** Counted from 0; undefined if there is no such item. Pieces stay open in number. */
  item(given: Value, index: Term): Value | undefined {
    const value = v.present(given);
    const list = value.kind === "split" ? undefined : this.list(value);
    const size = list ? t.int(list.items.length) : this.size(value);
    if (!this.decide(t.and(t.le(t.int(0), index), t.lt(index, size)))) {
      if (list?.isBounded && index.op === "const")
        this.trail.wantedSizes.add(Number(index.value) + 1);
      return undefined;
    }
    const at = this.fixed(index, list?.items.length ?? this.surroundings.bound);
    return value.kind === "split" ? v.of(t.piece(value.text, value.splitter, at)) : list!.items[at];
  }

  items(value: Value): Value[] {
    return this.list(value).items;
  }

  /** The items of a collection or an option. If their number is open, it forks up to the bound. */
  list(given: Value): v.ListValue {
    const value = v.present(given);
    if (value.kind === "list") {
      if (value.isBounded) this.trail.narrow();
      return value;
    }
    if (value.kind === "split") {
      const count = this.fixed(t.pieces(value.text, value.splitter));
      const piece = (_: unknown, at: number): Value =>
        v.of(t.piece(value.text, value.splitter, at));
      return { ...v.list(value.type, Array.from({ length: count }, piece)), isBounded: true };
    }
    if (value.kind === "opaque") {
      const made = (): Value => {
        const length = this.fixed(this.trail.fresh("unknown", "int"));
        return { ...v.list("list", Array.from({ length }, v.opaque)), isBounded: true };
      };
      return this.list(this.part(value, "items", made));
    }
    const known = this.ask((library) => library.items?.(this, value));
    if (known) return v.list("list", known);
    if (value.kind === "record") return v.list("list", [...value.fields.values()]);
    if (value.kind === "map")
      return v.list(
        "list",
        value.entries.map(([key]) => key),
      );
    throw new TypeError(`the items of a ${value.kind}`);
  }

  /** Forks over the values of a count from 0 to `most`; if none can be, takes the least that can. */
  fixed(count: Term, most = this.surroundings.bound): number {
    const { trail, surroundings } = this;
    const known = trail.constant(count);
    if (known !== undefined) return Number(known);
    const upTo = (last: number): number[] => Array.from({ length: last + 1 }, (_, at) => at);
    const is = (option: number): Term => t.eq(count, t.int(option));
    const earlier = upTo(MOST_ITEMS).find((option) => trail.conditions.has(is(option)));
    if (earlier !== undefined) return earlier;
    // The usual sizes come first, since the first run of a path gives its case.
    let options = [...new Set([...upTo(most).slice(1), ...surroundings.sizes, 0])];
    if (!trail.isReplaying && !options.some((option) => trail.isPossible(is(option)))) {
      options = [upTo(MOST_ITEMS).find((option) => trail.isPossible(is(option))) ?? 0];
    }
    const chosen = trail.choose(options, is);
    trail.narrow();
    return chosen;
  }

  private part(value: v.OpaqueValue, name: string, make: () => Value): Value {
    if (!value.parts.has(name)) value.parts.set(name, make());
    return value.parts.get(name)!;
  }

  private ask<T>(question: (library: Library) => T | undefined): T | undefined {
    for (const library of Object.values(this.surroundings.libraries)) {
      const answer = question(library);
      if (answer !== undefined) return answer;
    }
    return undefined;
  }
}

function sorted(term: Term, sort: Sort): Term {
  if (term.sort !== sort) throw new TypeError(`a ${term.sort} as a ${sort}`);
  return term;
}
