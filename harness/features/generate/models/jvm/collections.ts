// What the models of sequences, sets and maps share.
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { ListValue, MapValue, Value } from "../../symbolic/values.js";
import { equal, halves, tuple, wishBoth } from "./basics.js";
import { isSet, isSorted, LIST, VECTOR } from "./classes.js";
import { natural, sorted } from "./orderings.js";

import { listed, rangeIn } from "./ranges.js";

export const charAt = (text: Term, index: Term): Term =>
  t.slice(text, index, t.add(index, t.int(1)));

/** The items as Scala sees them: a map's pairs, a string's characters, an option's content. */
export function listOf(m: Machine, given: Value): ListValue {
  const value = v.present(given);
  const range = rangeIn(value);
  if (range) return listed(m, range);
  if (value.kind === "map")
    return v.list(
      LIST,
      value.entries.map((entry) => tuple(...entry)),
    );
  if (value.kind === "record" && !/^scala\.(Some|None\$)$/.test(value.type)) {
    throw new TypeError(`the items of a ${value.type}`);
  }
  if (value.kind === "record") return v.list(LIST, m.items(value));
  if (value.kind !== "text") return m.list(value);
  const length = m.fixed(t.length(value.term));
  const items = Array.from({ length }, (_, at) => v.of(charAt(value.term, t.int(at))));
  return { ...v.list(VECTOR, items), isBounded: value.term.op !== "const" };
}

export const itemsOf = (m: Machine, value: Value): Value[] => listOf(m, value).items;

/** Where `wanted` is among `items`, or -1. Being absent comes first, and so gives the usual case. */
export function placeOf(m: Machine, items: Value[], wanted: Value): number {
  const tests = items.map((item) => equal(m, wanted, item));
  if (m.decide(t.not(t.or(...tests)))) return -1;
  return tests.findIndex((test, at) => at === tests.length - 1 || m.decide(test));
}

export const isAmong = (m: Machine, items: Value[], wanted: Value): Term =>
  t.or(...items.map((item) => equal(m, wanted, item)));

/** The items with equal keys, in the order in which the keys first come. */
export function groupsOf(
  m: Machine,
  items: Value[],
  keyOf: (item: Value) => Value,
): [Value, Value[]][] {
  const groups: [Value, Value[]][] = [];
  for (const item of items) {
    const [key, keys] = [keyOf(item), groups.map(([one]) => one)];
    wishBoth(m, isAmong(m, keys, key), "two items are equal", "two items differ");
    const at = placeOf(m, keys, key);
    if (at < 0) groups.push([key, [item]]);
    else groups[at]![1].push(item);
  }
  return groups;
}

/** A collection of the same kind as `like`, with other items. */
export function rebuilt(m: Machine, like: Omit<ListValue, "items">, given: Value[]): ListValue {
  let items = isSet(like.type) ? groupsOf(m, given, (one) => one).map(([key]) => key) : [...given];
  if (isSorted(like.type)) items = sorted(m, items, natural(m));
  return { ...like, items };
}

/** Later pairs replace earlier ones. */
export function mapOf(m: Machine, type: string, pairs: Value[]): MapValue {
  let groups = groupsOf(m, pairs, (pair) => halves(m, pair)[0]).map(([, all]) => all.at(-1)!);
  if (isSorted(type))
    groups = sorted(m, groups, (a, b) => m.less(halves(m, a)[0], halves(m, b)[0]));
  return { kind: "map", type, entries: groups.map((pair) => halves(m, pair)) };
}

/** A collection of the class that a companion object, such as `List$`, makes. */
export function collected(m: Machine, companion: string, source: ListValue): Value {
  const type = companion === "scala.Array$" ? "array" : companion.replace(/\$$/, "");
  if (type.endsWith("Map")) return mapOf(m, type, source.items);
  return rebuilt(m, { ...source, type }, source.items);
}
