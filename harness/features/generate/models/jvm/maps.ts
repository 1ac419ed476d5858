import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { MapValue, RecordValue, Value } from "../../symbolic/values.js";
import {
  equal,
  fail,
  halves,
  holds,
  isPair,
  models,
  native,
  tuple,
  UNIT,
  type Call,
  type Models,
} from "./basics.js";
import { LIST, SET } from "./classes.js";
import { isAmong, itemsOf, listOf, mapOf, placeOf } from "./collections.js";
import { onSequence } from "./sequences.js";

/** Among more values than this, a lookup keeps to the first that its key can have. */
const MOST_CHOICES = 64;

export const hasDefault = (value: Value): value is RecordValue =>
  value.kind === "record" && value.type.endsWith("WithDefault");

const keysOf = ({ entries }: MapValue): Value[] => entries.map(([key]) => key);

export function hasKey(m: Machine, map: Value, key: Value): Term {
  if (hasDefault(map)) return hasKey(m, m.field(map, "underlying"), key);
  if (map.kind === "map") return isAmong(m, keysOf(map), key);
  return m.bool(m.unknown("the keys of this map", "bool"));
}

/** Scalars make one choice for the solver, and not one run each. */
function lookUp(m: Machine, map: MapValue, key: Value): Value | undefined {
  if (!m.decide(hasKey(m, map, key))) return undefined;
  const tests = map.entries.map(([one, value]) => ({ test: equal(m, key, one), value }));
  const open = tests.filter(({ test }) => test !== t.FALSE);
  const last = open.at(-1)!.value;
  if (
    v.isScalar(last) &&
    open.length <= MOST_CHOICES &&
    open.every(({ value }) => value.kind === last.kind)
  ) {
    const choice = (rest: Term, { test, value }: (typeof open)[number]): Term =>
      t.ite(test, m.scalar(value, last.kind), rest);
    return v.of(open.reduceRight(choice, last.term));
  }
  if (open.length > MOST_CHOICES) m.trail.narrow("not every key of a large map was tried");
  const options = [...open.keys()].slice(0, MOST_CHOICES);
  return open[open.length === 1 ? 0 : m.trail.choose(options, (at) => open[at]!.test)]!.value;
}

function put(m: Machine, map: MapValue, pairs: Value[]): MapValue {
  for (const [key, value] of pairs.map((pair) => halves(m, pair))) {
    const at = placeOf(m, keysOf(map), key);
    map.entries.splice(at < 0 ? map.entries.length : at, 1, [key, value]);
  }
  return map;
}

function remove(m: Machine, map: MapValue, keys: Value[]): MapValue {
  map.entries = map.entries.filter(([key]) => m.decide(t.not(isAmong(m, keys, key))));
  return map;
}

const copy = (map: MapValue): MapValue => ({ ...map, entries: [...map.entries] });

const withDefault = (underlying: Value, defaultValue: Value): Value =>
  v.record("scala.collection.Map$WithDefault", { underlying, defaultValue });

const maps: Models<MapValue> = models<MapValue>({
  apply: (self, { m }, key) => lookUp(m, self, key) ?? fail(m, "java.util.NoSuchElementException"),
  get: (self, { m, owner }, key) =>
    owner.startsWith("java.") ? (lookUp(m, self, key) ?? v.NULL) : v.option(lookUp(m, self, key)),
  getOrElse: (self, { m }, key, other) => lookUp(m, self, key) ?? m.apply(other, []),
  getOrDefault: (self, { m }, key, other) => lookUp(m, self, key) ?? other,
  getOrElseUpdate: (self, { m }, key, other) => {
    const found = lookUp(m, self, key);
    if (found) return found;
    const made = m.apply(other, []);
    self.entries.push([key, made]);
    return made;
  },
  "contains containsKey isDefinedAt": (self, { m }, key) => hasKey(m, self, key),
  "keys keySet": (self) => v.list(SET, keysOf(self)),
  keysIterator: (self) => v.list(LIST, keysOf(self)),
  "values valuesIterator": ({ entries }) =>
    v.list(
      LIST,
      entries.map(([, value]) => value),
    ),
  "view toMap clone result asScala asJava": copy,
  "mapValues transform": (self, { m, name }, fn) => ({
    ...self,
    entries: self.entries.map(([key, value]) => [
      key,
      m.apply(fn, name === "transform" ? [key, value] : [value]),
    ]),
  }),
  filterKeys: (self, { m }, test) => ({
    ...self,
    entries: self.entries.filter(([key]) => m.decide(holds(m, test, key))),
  }),
  "+": (self, { m }, pair) => put(m, copy(self), [pair]),
  updated: (self, { m }, key, value) => put(m, copy(self), [tuple(key, value)]),
  "++ concat": (self, { m }, other) => put(m, copy(self), itemsOf(m, other)),
  "- removed": (self, { m }, key) => remove(m, copy(self), [key]),
  "-- removedAll": (self, { m }, keys) => remove(m, copy(self), itemsOf(m, keys)),
  "+= addOne": (self, { m }, pair) => put(m, self, [pair]),
  "++= addAll": (self, { m }, other) => put(m, self, itemsOf(m, other)),
  "-= subtractOne": (self, { m }, key) => remove(m, self, [key]),
  update: (self, { m }, key, value) => (put(m, self, [tuple(key, value)]), UNIT),
  "put remove": (self, call, key, value) => {
    const before = maps(self, call, "get");
    if (value) put(call.m, self, [tuple(key, value)]);
    else remove(call.m, self, [key]);
    return before;
  },
  clear: (self) => ((self.entries = []), UNIT),
  withDefault: (self, _, fn) => withDefault(self, fn),
  withDefaultValue: (self, _, value) =>
    withDefault(
      self,
      native(() => value),
    ),
});

const KEEPS_A_MAP = /^(map|flatMap|collect|filter|withFilter|filterNot|take|drop|tail|init)$/;

export function onMap(self: MapValue, call: Call): Value | undefined {
  const { m, name } = call;
  const own = maps(self, call);
  if (own) return own;
  const result = onSequence(listOf(m, self), call);
  if (result?.kind !== "list" || !KEEPS_A_MAP.test(name)) return result;
  return result.items.every(isPair) ? mapOf(m, self.type, result.items) : result;
}

export function onMapWithDefault(self: RecordValue, call: Call): Value | undefined {
  const { m, name, args } = call;
  const [map, fn] = [
    m.field(self, "underlying"),
    self.fields.get("d") ?? m.field(self, "defaultValue"),
  ];
  if (map.kind !== "map") return undefined;
  if (name === "apply") return lookUp(m, map, args[0]!) ?? m.apply(fn, args);
  const result = onMap(map, call);
  return result && /^([+-]=?|updated|removed)$/.test(name) ? withDefault(result, fn) : result;
}
