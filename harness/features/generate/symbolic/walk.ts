import type { Expr, Marks, Step } from "../../../protocol/dataflow.js";
import { PYTHON, type Dialect } from "./dialect.js";
import { inputOf, type Made } from "./inputs.js";
import { evaluate } from "./interpreter.js";
import { Thrown, type Machine } from "./machine.js";
import { operate } from "./operators.js";
import type { Term } from "./terms.js";
import { Stop } from "./trail.js";
import * as v from "./values.js";
import type { Value } from "./values.js";

/** One way for a row to come out of a step. Its turns include which ways it took into the step. */
export interface Way {
  step: Step;
  turns: number[];
  marks: Marks;
  /** The filter that it passed although it should not have. See `filter` in `operators.ts`. */
  ghostOf?: string;
}

/** The row that is followed, and those that the same inputs bring with it. */
export interface Rows {
  row: Value;
  others: Value[];
}

/** The followed row goes no further. */
export class Ending {}

/** One run: input rows are made up as a step asks for them, and follow ways found earlier. */
export class Walk {
  readonly inputs: { parameter: string; made: Made }[] = [];
  /** The variables that say whether an input is null, with its name. */
  readonly nulls = new Map<Term, string>();
  ghostOf?: string;
  /** Whether some group has more than one row. */
  hasCompany = false;

  constructor(
    readonly m: Machine,
    readonly dialect: Dialect,
    private readonly ways: Map<string, Way[]>,
  ) {}

  through(step: Step): Rows {
    const { m } = this;
    this.enter(step);
    const result = m.attempt(() => operate(this, step));
    return result instanceof Thrown ? this.end("crash") : result;
  }

  /** Chooses among the ways out of what `step` reads on that side. */
  wayInto(step: Step, side = 0, accepts: (way: Way) => boolean = () => true): Way {
    const ways = this.ways.get(step.reads[side]!) ?? [];
    const fits = (way: Way): boolean => accepts(way) && !(way.ghostOf && this.ghostOf);
    const options = ways.flatMap((way, at) => (fits(way) ? [at] : []));
    return ways[this.m.trail.choose(options)]!;
  }

  take(step: Step, way: Way = this.wayInto(step)): Rows {
    const rows = this.m.trail.replaying(way.turns, () => this.through(way.step));
    this.enter(step);
    return rows;
  }

  input(parameter: string): Value {
    const { row } = this.m.surroundings.flow.parameters.find(({ name }) => name === parameter)!;
    const made = inputOf(this.m, row, parameter, this.nulls);
    this.inputs.push({ parameter, made });
    return made.value;
  }

  end(outcome: string): never {
    this.m.mark("", outcome);
    throw new Ending();
  }

  call(fn: Expr, ...args: Value[]): Value {
    return this.m.apply(this.value(fn), args);
  }

  value(expr: Expr): Value {
    return evaluate(this.m, expr);
  }

  /** Runs what belongs to another row's path. */
  unmarked<T>(body: () => T): T {
    const { m } = this;
    const [marks, tests, wishes] = [m.marks, m.tests.length, m.wishes.length];
    m.marks = new Set();
    try {
      return body();
    } finally {
      m.marks = marks;
      [m.tests.length, m.wishes.length] = [tests, wishes];
    }
  }

  /** Does to the other rows what `change` does to the followed one, as far as they allow. */
  each({ row, others }: Rows, change: (row: Value, isFollowed: boolean) => Value[]): Rows {
    const { m } = this;
    const [[first, ...rest], turns] = m.trail.watching(() => change(row, true));
    for (const other of others) {
      const follow = (): Value[] => m.trail.following(turns, () => change(other, false));
      const result = this.unmarked(() => m.attempt(follow));
      if (!(result instanceof Thrown)) rest.push(...result);
    }
    if (!first) throw new Stop();
    return { row: first, others: rest };
  }

  /** A pair's key and value. */
  parts(row: Value, isUnpacked = false): [Value, Value] {
    const { m } = this;
    const isList = row.kind === "list" || row.kind === "split";
    const items = isList ? m.items(row) : row.kind === "record" ? [...row.fields.values()] : [];
    const [key, value] = items;
    const isPair = isUnpacked ? items.length === 2 : items.length >= 2;
    // Python lets a row be anything. Its groups unpack a row, and its other operators index it.
    if (this.dialect === PYTHON && (isList || items.length > 0) && !isPair) {
      m.raise(isUnpacked ? "ValueError" : "IndexError");
    }
    if (key && value) return [key, value];
    return [m.field(row, this.dialect.parts[0]), m.field(row, this.dialect.parts[1])];
  }

  group(items: Value[]): Value {
    return { ...v.list(this.dialect.group, items), isBounded: items.length > 0 };
  }

  private enter(step: Step): void {
    [this.m.step, this.m.site] = [step.id, step.site];
  }
}
