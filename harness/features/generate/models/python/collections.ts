import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { ListValue, MapValue, Value } from "../../symbolic/values.js";
import { difference, intersection, less, OPERATORS, truth, union } from "./operators.js";
import { changeable, contains, getItem, listLike, listOf, lookUp } from "./sequences.js";
import { positionOf, setItem, unpacked } from "./sequences.js";
import { callable, given, invoke, knownInt, operand, tuple } from "./shapes.js";
import type { Methods, Model, Named } from "./shapes.js";

/** The runs in which a loop has gone over a collection that real data could make longer. */
const looped = new WeakSet<Machine>();

export function loopOver(m: Machine, value: Value): Value {
  const list = listOf(m, value);
  if (list.isBounded) looped.add(m);
  return { ...list, items: [...list.items] };
}

/** What such a loop fills could be longer too. */
function grown(m: Machine, self: Value): ListValue {
  const list = changeable(m, self);
  if (looped.has(m)) list.isBounded = true;
  return list;
}

export function keyOf(m: Machine, { key }: Named): (item: Value) => Value {
  const fn = given(m, key);
  return (item) => (fn ? invoke(m, fn, [item]) : item);
}

export function sorted(m: Machine, items: Value[], named: Named): Value[] {
  const isReversed = named.reverse !== undefined && m.decide(truth(m, named.reverse));
  const done: { item: Value; key: Value }[] = [];
  for (const [at, key] of items.map(keyOf(m, named)).entries()) {
    const isBefore = (other: Value): boolean =>
      m.decide(isReversed ? less(m, other, key) : less(m, key, other));
    done.splice(done.findLastIndex((other) => !isBefore(other.key)) + 1, 0, {
      item: items[at]!,
      key,
    });
  }
  return done.map(({ item }) => item);
}

/** A method that changes its list, and gives None. */
const changing =
  (change: (m: Machine, items: Value[], args: Value[], named: Named) => Value[]): Model =>
  (m, [self, ...args], named) => {
    const list = grown(m, self!);
    list.items = change(m, list.items, args, named);
    return v.NULL;
  };

const indexIn = (m: Machine, items: Value[], item: Value): number =>
  items.findIndex((one) => m.decide(m.equal(one, item)));

const removing = (error?: string): Model =>
  changing((m, items, [item]) => {
    const at = indexIn(m, items, item!);
    if (at < 0 && error) m.raise(error);
    return at < 0 ? items : items.toSpliced(at, 1);
  });

const TUPLE_METHODS: Methods = {
  index: (m, [self, item]) => {
    const at = indexIn(m, m.items(self!), item!);
    return at < 0 ? m.raise("ValueError") : v.int(at);
  },
  count: (m, [self, item]) => {
    const ones = m.items(self!).map((one) => m.int(v.of(m.equal(one, item!))));
    return v.of(ones.reduce(t.add, t.int(0)));
  },
};

export const RECORD_METHODS: Methods = {
  ...TUPLE_METHODS,
  asDict: (m, [self]) => operand(m, { ...(self as v.RecordValue), type: "dict" }),
  _asdict: (m, args) => RECORD_METHODS.asDict!(m, args, {}),
  _replace: (_, [self], named) => {
    const record = self as v.RecordValue;
    return { ...record, fields: new Map([...record.fields, ...Object.entries(named)]) };
  },
};

const copy: Model = (m, [self]) => ({ ...m.list(self!), items: [...m.items(self!)] });

export const LIST_METHODS: Methods = {
  ...TUPLE_METHODS,
  append: changing((_, items, [item]) => [...items, item!]),
  extend: changing((m, items, [more]) => [...items, ...m.items(loopOver(m, more!))]),
  insert: changing((m, items, [at, item]) => items.toSpliced(knownInt(m, at), 0, item!)),
  remove: removing("ValueError"),
  clear: changing(() => []),
  reverse: changing((_, items) => items.toReversed()),
  sort: changing((m, items, _, named) => sorted(m, items, named)),
  pop: (m, [self, at = v.int(-1)]) => {
    const list = changeable(m, self!);
    const item = getItem(m, list, at);
    list.items = list.items.toSpliced(knownInt(m, at), 1);
    return item;
  },
  copy,
};

const folding =
  (combine: typeof union): Model =>
  (m, sets) =>
    sets.reduce((a, b) => combine(m, a, b));

export const SET_METHODS: Methods = {
  add: changing((m, items, [item]) =>
    m.decide(contains(m, v.list("set", items), item!)) ? items : [...items, item!],
  ),
  update: changing((m, items, more) =>
    m.items(folding(union)(m, [v.list("set", items), ...more], {})!),
  ),
  remove: removing("KeyError"),
  discard: removing(),
  clear: changing(() => []),
  union: folding(union),
  intersection: folding(intersection),
  difference: folding(difference),
  issubset: (m, [self, other]) => v.of(less(m, self!, other!, true)),
  issuperset: (m, [self, other]) =>
    v.of(t.and(...listOf(m, other).items.map((one) => contains(m, self!, one)))),
  isdisjoint: (m, [self, other]) =>
    v.of(t.not(t.or(...listOf(m, other).items.map((one) => contains(m, self!, one))))),
  copy,
};

const mapOf = (m: Machine, self: Value | undefined): MapValue => operand(m, self) as MapValue;

const view =
  (item: (entry: [Value, Value]) => Value): Model =>
  (m, [self]) => ({
    ...v.list("list", mapOf(m, self).entries.map(item)),
    isBounded: looped.has(m) || undefined,
  });

export function updated(m: Machine, self: Value, source: Value | undefined, named: Named): Value {
  const more = source && operand(m, source);
  const isCounter = self.kind === "map" && self.type === "Counter";
  const entryOf = (item: Value): Value[] =>
    isCounter ? [item, v.int(1)] : m.items(unpacked(m, item, { count: 2, star: null }));
  const entries =
    more?.kind === "map" ? more.entries : more && m.items(loopOver(m, more)).map(entryOf);
  const byName = Object.entries(named).map(([name, value]) => [v.text(name), value]);
  for (const [key, value] of [...(entries ?? []), ...byName]) {
    const total = isCounter ? OPERATORS.Add(m, [getItem(m, self, key!)!, value!], {}) : value;
    setItem(m, self, key!, total!);
  }
  return self;
}

export const DICT_METHODS: Methods = {
  get: (m, [self, key, otherwise = v.NULL]) => lookUp(m, mapOf(m, self), key!) ?? otherwise,
  keys: view(([key]) => key),
  values: view(([, value]) => value),
  items: view(tuple),
  setdefault: (m, [self, key, value = v.NULL]) =>
    lookUp(m, mapOf(m, self), key!) ?? (setItem(m, self!, key!, value), value),
  update: (m, [self, source], named) => (updated(m, self!, source, named), v.NULL),
  pop: (m, [self, key, otherwise]) => {
    const map = mapOf(m, self);
    const at = positionOf(m, map, key!);
    return at >= 0 ? map.entries.splice(at, 1)[0]![1] : (otherwise ?? m.raise("KeyError"));
  },
  copy: (m, [self]) => ({ ...mapOf(m, self), entries: [...mapOf(m, self).entries] }),
  most_common: (m, [self, count]) => {
    const pairs = m.list(view(tuple)(m, [self!], {})!);
    const key = callable("count", (_, [pair]) => m.field(pair!, "1"));
    const all = sorted(m, pairs.items, { key, reverse: v.bool(true) });
    return listLike(pairs, all.slice(0, given(m, count) && knownInt(m, count)));
  },
};
