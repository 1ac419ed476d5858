// What makes one value of a collection's items.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { ListValue, Value } from "../../symbolic/values.js";
import { compute, isReal } from "./arithmetic.js";
import {
  attemptPartial,
  equal,
  fail,
  holds,
  models,
  ONE,
  UNIT,
  ZERO,
  type Call,
} from "./basics.js";
import { isAmong, itemsOf } from "./collections.js";
import { chosen, lessOf, wishOrders } from "./orderings.js";
import { joined } from "./show.js";

/** More items could give any other result, so no path behind it is called infeasible. */
const open = (m: Machine, { isBounded }: ListValue, term: Term): Term =>
  isBounded ? m.trail.bounded(term) : term;

function letterOf(numeric: Value): string {
  const name = numeric.kind === "record" ? /Numeric\$(\w+?)(As)?I[sf]/.exec(numeric.type)?.[1] : "";
  const letter = { Int: "I", Long: "J", Short: "S", Byte: "B", BigInt: "", Float: "F" }[name ?? ""];
  return letter ?? "D";
}

/** `name` may end in `Option`, which spares an empty collection the exception. */
function ofSome({ m, name }: Call, result: Value | undefined): Value {
  if (name.endsWith("Option")) return v.option(result);
  return result ?? fail(m, "java.lang.UnsupportedOperationException");
}

/** Stops at the first item that passes, as the real one does. */
function firstPassing(m: Machine, items: Value[], test: Value, wanted = true): number {
  return items.findIndex((item) => m.decide(holds(m, test, item)) === wanted);
}

/** A test that leaves no marks is left undecided, so that the caller's own condition decides it. */
function somePass(m: Machine, items: Value[], test: Value, wanted: boolean): Term {
  if (test.kind === "closure" || test.kind === "record") {
    return t.bool(firstPassing(m, items, test, wanted) >= 0);
  }
  return t.or(...items.map((item) => t.eq(holds(m, test, item), t.bool(wanted))));
}

const agree = (m: Machine, a: Value[], b: Value[]): Term =>
  a.length === b.length ? t.and(...a.map((item, at) => equal(m, item, b[at]!))) : t.FALSE;

export const folds = models<ListValue>({
  foreach: ({ items }, { m }, fn) => ([...items].forEach((item) => m.apply(fn, [item])), UNIT),
  "foldLeft fold /: aggregate": ({ items }, { m, name }, zero, fn) =>
    items.reduce(
      (sum, item) => m.apply(fn, [sum, item]),
      name === "aggregate" ? m.apply(zero, []) : zero,
    ),
  foldRight: ({ items }, { m }, zero, fn) =>
    items.reduceRight((sum, item) => m.apply(fn, [item, sum]), zero),
  "reduce reduceLeft reduceOption reduceLeftOption": ({ items }, call, fn) =>
    ofSome(call, items[0] && items.reduce((sum, item) => call.m.apply(fn, [sum, item]))),
  reduceRight: ({ items }, call, fn) =>
    ofSome(call, items[0] && items.reduceRight((sum, item) => call.m.apply(fn, [item, sum]))),
  "sum product": (self, { m, name }, numeric) => {
    const [letter, unit] = [letterOf(numeric), name === "sum" ? ZERO : ONE];
    const step = (sum: Term, item: Value): Term =>
      compute(m, name === "sum" ? "add" : "mul", letter, [v.of(sum), item])!;
    return open(m, self, self.items.reduce(step, isReal(letter) ? t.toReal(unit) : unit));
  },
  "min max minOption maxOption minBy maxBy minByOption maxByOption": ({ items }, call, ...args) => {
    const { m, name } = call;
    const hasKey = name.includes("By");
    const less = lessOf(m, args[hasKey ? 1 : 0]);
    const keyed = items.map((item) => ({ item, key: hasKey ? m.apply(args[0]!, [item]) : item }));
    const better = (best: (typeof keyed)[number], next: typeof best): typeof best => {
      wishOrders(m, best.key, next.key);
      const wins = name.startsWith("max") ? less(best.key, next.key) : less(next.key, best.key);
      if (hasKey) return m.decide(wins) ? next : best;
      const item = chosen(m, wins, next.item, best.item);
      return { item, key: item };
    };
    return ofSome(call, keyed[0] && keyed.reduce(better).item);
  },
  count: (self, { m }, test) => {
    const ones = self.items.map((item) => t.ite(holds(m, test, item), ONE, ZERO));
    return open(
      m,
      self,
      ones.reduce((sum, one) => t.add(sum, one), ZERO),
    );
  },
  exists: ({ items }, { m }, test) => somePass(m, items, test, true),
  forall: ({ items }, { m }, test) => t.not(somePass(m, items, test, false)),
  find: ({ items }, { m }, test) => v.option(items[firstPassing(m, items, test)]),
  indexWhere: ({ items }, { m, types }, test, from) =>
    types[1] === "I" && m.int(from) !== ZERO ? undefined : t.int(firstPassing(m, items, test)),
  collectFirst: ({ items }, { m }, fn) =>
    v.option(
      items.reduce<Value | undefined>(
        (found, item) => found ?? attemptPartial({ m }, fn, item),
        undefined,
      ),
    ),
  contains: ({ items }, { m }, wanted) => isAmong(m, items, wanted),
  indexOf: ({ items }, { m, types }, wanted, from) =>
    types[1] === "I" && m.int(from) !== ZERO
      ? undefined
      : items.reduceRight(
          (rest, item, at) => t.ite(equal(m, item, wanted), t.int(at), rest),
          t.int(-1),
        ),
  "indexOf$default$2 indexWhere$default$2": () => ZERO,
  subsetOf: ({ items }, { m }, other) =>
    t.and(...items.map((item) => isAmong(m, itemsOf(m, other), item))),
  sameElements: ({ items }, { m }, other) => agree(m, items, itemsOf(m, other)),
  mkString: ({ items }, { m, args }) => {
    const [first, between, end] = args.map((arg) => m.text(arg));
    return end ? joined(m, items, first!, between!, end) : joined(m, items, "", first ?? "", "");
  },
});
