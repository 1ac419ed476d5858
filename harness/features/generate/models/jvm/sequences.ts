// Arrays, sequences, sets and iterators. All are strict here, and iterate in the order of insertion.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { ListValue, Value } from "../../symbolic/values.js";
import { combinations } from "../common.js";
import { sign } from "./arithmetic.js";
import { attemptPartial, countOf, equal, fail, holds, models, need, ONE } from "./basics.js";
import { tuple, UNIT, wishBoth, ZERO, type Call, type Model } from "./basics.js";
import { BUFFER, isSet, ITERATOR, LIST, MAP, SET, VECTOR } from "./classes.js";
import { collected, groupsOf, isAmong, itemsOf, listOf, mapOf, rebuilt } from "./collections.js";
import { folds } from "./folds.js";
import { store } from "./instructions.js";
import { fromLessThan, keyed, lessOf, sorted, wishOrders } from "./orderings.js";

import { skipped, tidied } from "./pieces.js";

type Sequence = Extract<Value, { kind: "list" | "split" }>;

const NO_ELEMENT = "java.util.NoSuchElementException";
const UNSUPPORTED = "java.lang.UnsupportedOperationException";

const retyped =
  (type: string): Model<Sequence> =>
  (self) =>
    self.kind === "list" ? { ...self, type, items: [...self.items] } : { ...self, type };

function outOfBounds(m: Machine, { type }: Sequence): never {
  const isArray = type === "array" || /WrappedArray|ArraySeq/.test(type);
  return fail(
    m,
    isArray ? "java.lang.ArrayIndexOutOfBoundsException" : "java.lang.IndexOutOfBoundsException",
  );
}

function tail(self: Sequence, { m }: Call): Value | undefined {
  if (!m.item(self, ZERO)) fail(m, UNSUPPORTED);
  return self.kind === "list" ? part(self, 1) : skipped(self, ONE);
}

/** These leave the number of a text's pieces open. */
const open = models<Sequence>({
  "length size knownSize": (self, { m }) => m.size(self),
  "lengthCompare sizeCompare": (self, { m }, other) =>
    sign(t.lt(m.size(self), m.int(other)), t.gt(m.size(self), m.int(other))),
  "lengthIs sizeIs": (self, { m }) => m.size(self),
  isEmpty: (self, { m }) => t.eq(m.size(self), ZERO),
  "nonEmpty hasNext": (self, { m }) => t.not(t.eq(m.size(self), ZERO)),
  "apply get": (self, { m, owner }, index) => {
    if (isSet(self.type)) return isAmong(m, m.items(self), index);
    // A pattern has checked the length, so it is not worth saying that this cannot throw.
    if (self.kind === "split" && /UnapplySeqWrapper|SeqLike|LinearSeqOptimized/.test(owner)) {
      return t.piece(self.text, self.splitter, m.fixed(m.int(index)));
    }
    return m.item(self, m.int(index)) ?? outOfBounds(m, self);
  },
  isDefinedAt: (self, { m }, index) =>
    t.and(t.le(ZERO, m.int(index)), t.lt(m.int(index), m.size(self))),
  lift: (self, { m }) => ({
    kind: "native",
    name: "a function",
    call: ([index]) => v.option(m.item(self, m.int(index!))),
  }),
  head: (self, { m }) => m.item(self, ZERO) ?? fail(m, NO_ELEMENT),
  headOption: (self, { m }) => v.option(m.item(self, ZERO)),
  toList: retyped(LIST),
  "toVector toIndexedSeq": retyped(VECTOR),
  toArray: retyped("array"),
  toBuffer: retyped(BUFFER),
  "iterator toIterator": retyped(ITERATOR),
  "toSeq toIterable view seq clone result asScala asJava force": (self, call) =>
    retyped(isSet(self.type) && call.name === "toSeq" ? LIST : self.type)(self, call),
  map: (self, { m }, fn) => tidied(m, self, fn),
  drop: (self, { m }, count) => skipped(self, m.int(count)),
  "tail tl$access$1 next$access$1": tail,
  // The tail of a List is also called `next`.
  next: (self, call) => (call.owner.endsWith("$colon$colon") ? tail(self, call) : undefined),
  update: (self, { m }, index, item) => store(m, self, index, item),
});

function partition({ m }: Call, items: Value[], test: Value): [Value[], Value[]] {
  const sides: [Value[], Value[]] = [[], []];
  for (const item of items) {
    const passes = wishBoth(m, holds(m, test, item), "an item passes", "an item does not pass");
    sides[m.decide(passes) ? 0 : 1].push(item);
  }
  return sides;
}

function prefixLength({ m }: Call, items: Value[], test: Value): number {
  const at = items.findIndex((item) => !m.decide(holds(m, test, item)));
  return at < 0 ? items.length : at;
}

/** Only a longer list than the bound allows would show where it is cut. */
function cutAt(m: Machine, { items, isBounded }: ListValue, count: Value): number {
  const known = t.valueOf(m.int(count));
  if (isBounded && known !== undefined) m.trail.wantedSizes.add(Number(known) + 1);
  return countOf(m, count, items.length);
}

const part = (self: ListValue, from: number, to?: number): ListValue => ({
  ...self,
  items: self.items.slice(from, to),
});

function windows(self: ListValue, m: Machine, size: Value, step: Value): Value {
  need(
    m,
    t.and(t.gt(m.int(size), ZERO), t.gt(m.int(step), ZERO)),
    "java.lang.IllegalArgumentException",
  );
  const [width, stride] = [m.fixed(m.int(size)), m.fixed(m.int(step))];
  const all: Value[] = [];
  for (let from = 0; from < self.items.length; from += stride) {
    all.push({ ...part(self, from, from + width), isBounded: false });
    if (from + width >= self.items.length) break;
  }
  return { ...self, type: ITERATOR, items: all };
}

function extended(self: ListValue, m: Machine, other: Value, isBefore = false): ListValue {
  const more = listOf(m, other);
  const items = isBefore ? [...more.items, ...self.items] : [...self.items, ...more.items];
  return rebuilt(m, { ...self, isBounded: self.isBounded || more.isBounded }, items);
}

function zipped(self: ListValue, others: Value[]): ListValue {
  const items = self.items.slice(0, others.length).map((item, at) => tuple(item, others[at]!));
  return { ...self, items };
}

const shapes = models<ListValue>({
  map: (self, { m }, fn) =>
    rebuilt(
      m,
      self,
      self.items.map((item) => m.apply(fn, [item])),
    ),
  "flatMap flatten": (self, { m, name }, fn) => {
    const inner = self.items.map((item) =>
      listOf(m, name === "flatten" ? item : m.apply(fn, [item])),
    );
    const isBounded = [self, ...inner].some((one) => one.isBounded);
    return rebuilt(
      m,
      { ...self, isBounded },
      inner.flatMap(({ items }) => items),
    );
  },
  collect: (self, { m, asksFirst }, fn) =>
    rebuilt(
      m,
      self,
      self.items.flatMap((item) => attemptPartial({ m, asksFirst }, fn, item) ?? []),
    ),
  "filter withFilter": (self, call, test) => ({
    ...self,
    items: partition(call, self.items, test)[0],
  }),
  filterNot: (self, call, test) => ({ ...self, items: partition(call, self.items, test)[1] }),
  partition: (self, call, test) =>
    tuple(...partition(call, self.items, test).map((items) => ({ ...self, items }))),
  takeWhile: (self, call, test) => part(self, 0, prefixLength(call, self.items, test)),
  dropWhile: (self, call, test) => part(self, prefixLength(call, self.items, test)),
  "span splitAt": (self, call, by) => {
    const at = call.name === "span" ? prefixLength(call, self.items, by) : cutAt(call.m, self, by);
    return tuple(part(self, 0, at), part(self, at));
  },
  take: (self, { m }, count) => part(self, 0, cutAt(m, self, count)),
  drop: (self, { m }, count) => part(self, cutAt(m, self, count)),
  takeRight: (self, { m }, count) => part(self, self.items.length - cutAt(m, self, count)),
  dropRight: (self, { m }, count) => part(self, 0, self.items.length - cutAt(m, self, count)),
  slice: (self, { m }, from, to) => part(self, cutAt(m, self, from), cutAt(m, self, to)),

  init: (self, { m }) => (self.items[0] ? part(self, 0, -1) : fail(m, UNSUPPORTED)),
  last: ({ items }, { m }) => items.at(-1) ?? fail(m, NO_ELEMENT),
  lastOption: ({ items }) => v.option(items.at(-1)),
  "reverse reverseIterator": (self) => ({ ...self, items: self.items.toReversed() }),
  "distinct distinctBy": (self, { m, name }, key) => {
    const keyOf = (item: Value): Value => (name === "distinct" ? item : m.apply(key, [item]));
    return { ...self, items: groupsOf(m, self.items, keyOf).map(([, [first]]) => first!) };
  },
  "++ concat union | appendedAll :++": (self, { m }, other) => extended(self, m, other),
  "::: ++: prependedAll": (self, { m }, other) => extended(self, m, other, true),
  ":+ appended + incl": (self, { m }, item) => rebuilt(m, self, [...self.items, item]),
  ":: +: prepended": (self, _, item) => ({ ...self, items: [item, ...self.items] }),
  "- excl": (self, { m }, gone) => ({
    ...self,
    items: self.items.filter((item) => !m.decide(equal(m, item, gone))),
  }),
  "intersect & diff &~ -- removedAll": (self, { m, name }, other) => {
    const others = [...itemsOf(m, other)];
    const isShared = (item: Value): boolean => {
      wishBoth(m, isAmong(m, others, item), "an item is in both", "an item is in only one");
      const at = others.findIndex((one) => m.decide(equal(m, item, one)));
      return at >= 0 && others.splice(at, 1).length > 0;
    };
    const keepsShared = name === "intersect" || name === "&";
    return { ...self, items: self.items.filter((item) => isShared(item) === keepsShared) };
  },
  updated: (self, { m }, index, item) => {
    if (!m.item(self, m.int(index))) outOfBounds(m, self);
    return { ...self, items: self.items.with(countOf(m, index, self.items.length), item) };
  },
  padTo: (self, { m }, length, item) => {
    const more = Math.max(0, m.fixed(m.int(length)) - self.items.length);
    return { ...self, items: [...self.items, ...Array<Value>(more).fill(item)] };
  },
  zip: (self, { m }, other) => zipped(self, itemsOf(m, other)),
  zipWithIndex: (self) =>
    zipped(
      self,
      self.items.map((_, at) => v.int(at)),
    ),
  indices: (self) => ({ ...self, type: VECTOR, items: self.items.map((_, at) => v.int(at)) }),
  "unzip unzip3": (self, { m, name }) => {
    const column = (field: string): Value => ({
      ...self,
      items: self.items.map((item) => m.field(item, field)),
    });
    return tuple(...["_1", "_2", "_3"].slice(0, name === "unzip" ? 2 : 3).map(column));
  },
  sliding: (self, { m, types }, size, step) =>
    windows(self, m, size, types[1] === "I" ? step : v.of(ONE)),
  grouped: (self, { m }, size) => windows(self, m, size, size),
  combinations: (self, { m }, size) => {
    const all = combinations(self.items, cutAt(m, self, size)).map((items) =>
      v.list(self.type, items),
    );
    const isShort = m.decide(t.gt(m.int(size), t.int(self.items.length)));
    const items = isShort ? [] : groupsOf(m, all, (one) => one).map(([one]) => one);
    return { ...self, type: ITERATOR, items };
  },
  scanLeft: (self, { m }, zero, fn) => {
    const items = [zero];
    for (const item of self.items) items.push(m.apply(fn, [items.at(-1)!, item]));
    return { ...self, items };
  },
  sorted: (self, { m }, order) => {
    if (self.items[1]) wishOrders(m, self.items[0]!, self.items[1]);
    return { ...self, items: sorted(m, self.items, lessOf(m, order)) };
  },
  sortBy: (self, { m }, key, order) => {
    const less = lessOf(m, order);
    const wishing = keyed(m, key, (a, b) => (wishOrders(m, b, a), less(a, b)));
    return { ...self, items: sorted(m, self.items, wishing) };
  },
  sortWith: (self, { m }, test) => ({
    ...self,
    items: sorted(m, self.items, fromLessThan(m, test)),
  }),
  "groupBy groupMap groupMapReduce": (self, { m, name }, key, fn, merge) => {
    const groups = groupsOf(m, self.items, (item) => m.apply(key, [item]));
    const entries = groups.map(([one, members]): [Value, Value] => {
      const items = name === "groupBy" ? members : members.map((item) => m.apply(fn, [item]));
      if (name !== "groupMapReduce") return [one, { ...self, items }];
      return [one, items.reduce((sum, item) => m.apply(merge, [sum, item]))];
    });
    return { kind: "map", type: MAP, entries };
  },
  toSet: (self, { m }) =>
    isSet(self.type) ? { ...self, items: [...self.items] } : collected(m, SET, self),
  toMap: (self, { m }) => mapOf(m, MAP, self.items),
  to: (self, { m }, factory) =>
    factory.kind === "record" ? collected(m, factory.type, self) : undefined,
});

/** Gives the collection new items in place. */
const becomes = (self: ListValue, other: Value | undefined): Value =>
  Object.assign(self, {
    items: (other as ListValue).items,
    isBounded: (other as ListValue).isBounded,
  });

const changes = models<ListValue>({
  "+= addOne append enqueue": (self, call) =>
    becomes(self, shapes(self, call, call.types[0]!.includes("Seq") ? "++" : ":+")),
  "++= addAll appendAll": (self, call) => becomes(self, shapes(self, call, "++")),
  "+=: prepend push": (self, call) =>
    becomes(self, shapes(self, call, call.types[0]!.includes("Seq") ? "++:" : "+:")),
  add: (self, call) => {
    if (call.args.length !== 1) return undefined;
    const before = self.items.length;
    becomes(self, shapes(self, call, ":+"));
    return t.bool(self.items.length > before);
  },
  "-= subtractOne": (self, { m }, gone) => {
    const at = self.items.findIndex((item) => m.decide(equal(m, item, gone)));
    if (at >= 0) self.items.splice(at, 1);
    return self;
  },
  clear: (self) => ((self.items = []), UNIT),
  "next dequeue pop": (self, { m }) => self.items.shift() ?? fail(m, NO_ELEMENT),
  sizeHint: () => UNIT,
});

/** Asking for the items of pieces forks, so only a call that has a model may do it. */
export function onSequence(self: Sequence, call: Call): Value | undefined {
  const lazily = open(self, call);
  const table = [shapes, folds, changes].find((one) => one.has(call.name));
  if (lazily || !table) return lazily;
  return table(
    table === changes ? Object.assign(self, call.m.list(self)) : call.m.list(self),
    call,
  );
}

export const isSequenceMethod = (name: string): boolean =>
  [open, shapes, folds].some((one) => one.has(name));
