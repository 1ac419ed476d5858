import type { Expr, Sort } from "../../../protocol/dataflow.js";
import type { Machine } from "./machine.js";
import * as t from "./terms.js";
import { Stop } from "./trail.js";
import * as v from "./values.js";
import type { Value } from "./values.js";

const MOST_EXPRESSIONS = 300_000;
const MOST_DEPTH = 60;
/** How often an input may decide one condition in one call, as in a `while` loop. */
const MOST_ROUNDS = 12;

/** Leaves expressions up to the one that it is meant for. */
class Jump {
  constructor(
    readonly kind: "return" | "break" | "continue" | "goto",
    readonly value: Value = v.NULL,
    readonly to = 0,
  ) {}
}

/** Where an expression stands, and what it gives if it has no model. */
type Place = { site?: string; gives?: Sort };

const spent = new WeakMap<Machine, { expressions: number; depth: number }>();

export function run(m: Machine, name: string, args: Value[]): Value {
  const routine = Object.hasOwn(m.surroundings.flow.functions, name)
    ? m.surroundings.flow.functions[name]
    : undefined;
  if (!routine) return m.unknown(name);
  const locals = new Map(routine.parameters.map((one, at) => [one, args[at] ?? v.NULL]));
  return evaluate(m, routine.body, locals);
}

export function evaluate(m: Machine, body: Expr, locals = new Map<string, Value>()): Value {
  if (!spent.has(m)) spent.set(m, { expressions: 0, depth: 0 });
  const [budget, { site }] = [spent.get(m)!, m];
  if (++budget.depth > MOST_DEPTH) throw new Stop(`calls nest deeper than ${MOST_DEPTH}`);
  try {
    return new Frame(m, locals, budget).value(body);
  } catch (thrown) {
    if (thrown instanceof Jump && thrown.kind === "return") return thrown.value;
    throw thrown;
  } finally {
    budget.depth--;
    m.site = site;
  }
}

/** One call of a routine. */
class Frame {
  private readonly rounds = new Map<Expr, number>();

  constructor(
    private readonly m: Machine,
    private readonly locals: Map<string, Value>,
    private readonly budget: { expressions: number },
  ) {}

  value(expr: Expr): Value {
    const { m, locals } = this;
    if (++this.budget.expressions > MOST_EXPRESSIONS) throw new Stop("the code runs too long");
    switch (expr.k) {
      case "null":
        return v.NULL;
      case "bool":
        return v.bool(expr.value);
      case "int":
        return v.int(BigInt(expr.value));
      case "real":
        return v.real(Number(expr.value));
      case "text":
        return v.text(expr.value);
      case "get":
        return locals.get(expr.name) ?? m.unknown(`the variable ${expr.name}`);
      case "set":
        locals.set(expr.name, this.value(expr.value));
        return locals.get(expr.name)!;
      case "do":
        return this.values(expr.steps).at(-1) ?? v.NULL;
      case "if":
        return this.value(this.holds(expr) ? expr.then : expr.else);
      case "blocks":
        return this.blocks(expr.blocks);
      case "goto":
        throw new Jump("goto", v.NULL, expr.to);
      case "loop":
        return this.loop(expr);
      case "break":
      case "continue":
        throw new Jump(expr.k);
      case "return":
        throw new Jump("return", this.value(expr.value));
      case "throw": {
        const exception = this.value(expr.value);
        m.site = expr.site;
        if (exception.kind !== "record") throw new Stop("it throws something unknown");
        return m.raise(exception);
      }
      case "try":
        return this.guarded(expr);
      case "record": {
        const fields = expr.fields.map(([name, one]): [string, Value] => [name, this.value(one)]);
        return v.record(expr.type, fields, expr.is);
      }
      case "field": {
        const owner = this.value(expr.of);
        return this.modelled(expr, `the field ${expr.name}`, () => m.field(owner, expr.name));
      }
      case "setField": {
        const [owner, value] = [v.present(this.value(expr.of)), this.value(expr.value)];
        if (owner.kind === "record") owner.fields.set(expr.name, value);
        if (owner.kind === "opaque") owner.parts.set(`.${expr.name}`, value);
        return v.NULL;
      }
      case "list":
        return v.list(expr.type, this.values(expr.items));
      case "map": {
        const entries = expr.entries.map((pair) => this.values(pair) as [Value, Value]);
        return { kind: "map", type: expr.type, entries };
      }
      case "closure":
        return { kind: "closure", fn: expr.fn, bound: this.values(expr.bound ?? []) };
      case "apply": {
        const [fn, args] = [this.value(expr.fn), this.values(expr.args)];
        return this.called(expr, "this call", args, () => m.apply(fn, args));
      }
      case "call": {
        const args = this.values(expr.args);
        const colon = expr.name.indexOf(":");
        const library = m.surroundings.libraries[expr.name.slice(0, colon)];
        const name = expr.name.slice(colon + 1);
        return this.called(expr, name, args, () => library?.call(m, name, args, expr.detail));
      }
      case "unknown":
        return this.modelled(expr, expr.why, () => undefined);
    }
  }

  private values(exprs: Expr[]): Value[] {
    return exprs.map((one) => this.value(one));
  }

  /** What has no model may have changed its arguments, or called them. */
  private called(place: Place, name: string, args: Value[], model: () => Value | undefined): Value {
    const { gaps, trail } = this.m;
    const before = gaps.length;
    const result = this.modelled(place, name, model);
    const isHarmless = (arg: Value): boolean => v.isScalar(v.present(arg)) || arg.kind === "opaque";
    const gap = gaps[before];
    if (gap && !args.every(isHarmless)) trail.narrow(`there is no model of ${gap.why}`);
    return result;
  }

  private modelled({ site, gives }: Place, name: string, model: () => Value | undefined): Value {
    const { m } = this;
    m.site = site ?? m.site;
    try {
      return model() ?? m.unknown(name, gives);
    } catch (thrown) {
      if (!(thrown instanceof Error)) throw thrown;
      return m.unknown(`${name} for these values (${thrown.message})`, gives);
    }
  }

  private holds(expr: Expr & { k: "if" }): boolean {
    const { m } = this;
    const test = this.value(expr.test);
    m.site = expr.site ?? m.site;
    if (!v.isScalar(test) || t.valueOf(m.trail.concrete(test.term)) === undefined) {
      const rounds = (this.rounds.get(expr) ?? 0) + 1;
      if (rounds > MOST_ROUNDS) throw new Stop(`a loop goes round more than ${MOST_ROUNDS} times`);
      if (test.kind !== "null") this.rounds.set(expr, rounds);
    }
    return m.test(test, expr.site) === true;
  }

  private blocks(blocks: Expr[]): Value {
    for (let at = 0; ;) {
      try {
        return this.value(blocks[at]!);
      } catch (thrown) {
        if (!(thrown instanceof Jump && thrown.kind === "goto")) throw thrown;
        at = thrown.to;
      }
    }
  }

  private loop({ name, over, body }: Expr & { k: "loop" }): Value {
    const { m } = this;
    const source = over && this.value(over);
    const items = source && m.items(this.modelled({}, "this loop", () => m.list(source)));
    for (let at = 0; at < (items?.length ?? Infinity); at++) {
      if (items && name !== undefined) this.locals.set(name, items[at]!);
      try {
        this.value(body);
      } catch (thrown) {
        if (thrown instanceof Jump && thrown.kind === "break") break;
        if (!(thrown instanceof Jump && thrown.kind === "continue")) throw thrown;
      }
    }
    return v.NULL;
  }

  private guarded({ body, catches }: Expr & { k: "try" }): Value {
    const result = this.m.attempt(() => this.value(body));
    if (!("exception" in result)) return result;
    const { exception } = result;
    const classes = [exception.type, ...exception.is];
    const handler = catches.find(
      ({ types }) => types?.some((one) => classes.includes(one)) ?? true,
    );
    if (!handler) throw result;
    if (handler.name !== undefined) this.locals.set(handler.name, exception);
    return this.value(handler.body);
  }
}
