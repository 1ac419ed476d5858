import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { sign } from "./arithmetic.js";
import { holds, methodOf, models, OBJECT, ZERO } from "./basics.js";

export type Less = (a: Value, b: Value) => Term;

const ordering = (less: Less): Value => ({ kind: "native", name: "an ordering", data: less });

export const isOrdering = (value: Value): boolean =>
  value.kind === "native"
    ? value.name === "an ordering"
    : value.kind === "record" && /^scala\.math\.(Ordering|Numeric)\$./.test(value.type);

export function natural(m: Machine): Less {
  return (a, b) => {
    const own = methodOf(m, a, `compareTo(${OBJECT})I`);
    return own ? t.lt(m.int(m.apply(own, [b])), ZERO) : m.less(a, b);
  };
}

export function lessOf(m: Machine, order: Value | undefined): Less {
  if (order?.kind === "native" && isOrdering(order)) return order.data as Less;
  const own =
    order?.kind === "closure" ? order : order && methodOf(m, order, `compare(${OBJECT}${OBJECT})I`);
  if (own) return (a, b) => t.lt(m.int(m.apply(own, [a, b])), ZERO);
  if (order?.kind !== "record" || order.fields.size === 0) return natural(m);
  // A live ordering of Scala's own, which is told by what it holds.
  const parts = [...order.fields.values()];
  const [key, inner] = [parts.find(({ kind }) => kind === "closure"), parts.filter(isOrdering)];
  if (key) return inner[0] ? keyed(m, key, lessOf(m, inner[0])) : fromLessThan(m, key);
  if (order.type.endsWith("Reverse")) return (a, b) => lessOf(m, parts[0])(b, a);
  if (inner.length > 1) return byParts(m, inner);
  m.unknown(`the ordering ${order.type}`);
  return natural(m);
}

export const keyed =
  (m: Machine, key: Value, less: Less): Less =>
  (a, b) =>
    less(m.apply(key, [a]), m.apply(key, [b]));

/** Scala asks the other way round too, and the user's code leaves its marks both times. */
export function fromLessThan(m: Machine, test: Value): Less {
  return (a, b) => {
    if (m.decide(holds(m, test, a, b))) return t.TRUE;
    holds(m, test, b, a);
    return t.FALSE;
  };
}

function byParts(m: Machine, orders: Value[]): Less {
  return (a, b) =>
    orders.reduceRight((rest, order, at) => {
      const [less, x, y] = [lessOf(m, order), m.items(a)[at]!, m.items(b)[at]!];
      return t.or(less(x, y), t.and(t.not(less(y, x)), rest));
    }, t.FALSE);
}

/** Asks for a case with the two in each order. */
export function wishOrders(m: Machine, a: Value, b: Value): void {
  const isPlain = (one: Value): boolean =>
    v.isScalar(one) || (one.kind === "record" && [...one.fields.values()].every(v.isScalar));
  if (!isPlain(a) || !isPlain(b) || m.less(a, b).op === "const") return;
  m.wish(m.less(a, b), "the items come in rising order");
  m.wish(m.less(b, a), "the items come in falling order");
}

/** Makes the very comparisons that Java makes for a short array, since each may leave marks. */
export function sorted(m: Machine, items: Value[], less: Less): Value[] {
  if (items.length < 2) return [...items];
  const falls = (at: number): boolean => m.decide(less(items[at]!, items[at - 1]!));
  const isFalling = falls(1);
  let run = 2;
  while (run < items.length && falls(run) === isFalling) run++;
  const done = isFalling ? items.slice(0, run).reverse() : items.slice(0, run);
  for (const item of items.slice(run)) {
    let [low, high] = [0, done.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (m.decide(less(item, done[middle]!))) high = middle;
      else low = middle + 1;
    }
    done.splice(low, 0, item);
  }
  return done;
}

export function chosen(m: Machine, test: Term, a: Value, b: Value): Value {
  if (v.isScalar(a) && v.isScalar(b)) return v.of(t.ite(test, a.term, b.term));
  return m.decide(test) ? a : b;
}

export const onOrdering = models<Less>({
  reverse: (less) => ordering((a, b) => less(b, a)),
  on: (less, { m }, key) => ordering(keyed(m, key, less)),
  compare: (less, _, a, b) => sign(less(a, b), less(b, a)),
  lt: (less, _, a, b) => less(a, b),
  gt: (less, _, a, b) => less(b, a),
  lteq: (less, _, a, b) => t.not(less(b, a)),
  gteq: (less, _, a, b) => t.not(less(a, b)),
  max: (less, { m }, a, b) => chosen(m, less(a, b), b, a),
  min: (less, { m }, a, b) => chosen(m, less(b, a), b, a),
  "mkOrderingOps mkNumericOps": (_, __, value) => value,
});

export const makeOrdering = models<undefined>({
  apply: (_, __, order) => order,
  by: (_, { m }, key, order) => ordering(keyed(m, key, lessOf(m, order))),
  fromLessThan: (_, { m }, test) => ordering(fromLessThan(m, test)),
  "ordered Option Iterable": (_, { m }) => ordering(natural(m)),
  "Tuple2 Tuple3 Tuple4 Tuple5": (_, { m, args }) => ordering(byParts(m, args)),
});

/** Of `Ordered`, `Comparable` and the wrappers of numbers and strings. */
export const onOrdered = models<Value>({
  "<": (self, { m }, other) => natural(m)(self, other),
  ">": (self, { m }, other) => exceeds(m, self, other),
  "<=": (self, { m }, other) => t.not(exceeds(m, self, other)),
  ">=": (self, { m }, other) => t.not(natural(m)(self, other)),
  "compare compareTo": (self, { m }, other) => {
    const own = methodOf(m, self, `compare(${OBJECT})I`);
    return own ? m.apply(own, [other]) : sign(m.less(self, other), m.less(other, self));
  },
});

function exceeds(m: Machine, a: Value, b: Value): Term {
  const own = methodOf(m, a, `compareTo(${OBJECT})I`);
  return own ? t.gt(m.int(m.apply(own, [b])), ZERO) : m.less(b, a);
}
