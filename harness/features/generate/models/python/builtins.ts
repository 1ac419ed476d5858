import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { combinations } from "../common.js";
import { keyOf, loopOver, sorted, updated } from "./collections.js";
import { formatted, shown } from "./formats.js";
import { less, OPERATORS, truth } from "./operators.js";
import { contains, getItem, listLike, listOf, setOf } from "./sequences.js";
import { callable, either, given, invoke, isNumber, isTuple, knownInt } from "./shapes.js";
import { knownText, operand, tuple, type Methods, type Model } from "./shapes.js";
import { csvSplitter } from "./texts.js";

const LONGEST_RANGE = 1000;
const CLASSES: Partial<Record<Value["kind"], string[]>> = {
  null: ["NoneType"],
  text: ["str"],
  bool: ["bool", "int"],
  int: ["int"],
  real: ["float"],
  split: ["list"],
  map: ["dict"],
};
const OPERATOR_NAMES: Record<string, keyof typeof OPERATORS> = {
  ...{ add: "Add", iadd: "Add", concat: "Add", sub: "Sub", mul: "Mult", truediv: "Div" },
  ...{ floordiv: "FloorDiv", mod: "Mod", pow: "Pow", neg: "USub", not_: "Not" },
  ...{ or_: "BitOr", and_: "BitAnd", xor: "BitXor", is_: "Is", is_not: "IsNot" },
  ...{ eq: "Eq", ne: "NotEq", lt: "Lt", le: "LtE", gt: "Gt", ge: "GtE" },
} as const;

/** Makes a list from the items of the first argument. */
const listing =
  (
    change: (m: Machine, items: Value[], ...rest: [Value[], Record<string, Value>]) => Value[],
  ): Model =>
  (m, [source = v.list("list", []), ...args], named) => {
    const list = listOf(m, source);
    return listLike(list, change(m, [...list.items], args, named));
  };

const add = (m: Machine, a: Value, b: Value): Value =>
  invoke(m, callable("+", OPERATORS.Add), [a, b]);

const sum: Model = (m, [items, second = v.int(0)], { start = second }) =>
  listOf(m, items).items.reduce((total, one) => add(m, total, one), start);

const extreme =
  (isMost: boolean): Model =>
  (m, args, named) => {
    const items = args.length === 1 ? listOf(m, args[0]).items : args;
    if (items.length === 0) return named.default ?? m.raise("ValueError");
    const keys = items.map(keyOf(m, named));
    const keyed = items.map((item, at) => ({ item, key: keys[at]! }));
    return keyed.reduce((best, next) => {
      const wins = isMost ? less(m, best.key, next.key) : less(m, next.key, best.key);
      if (next.item !== next.key) return m.decide(wins) ? next : best;
      const item = either(m, wins, v.present(next.item), v.present(best.item));
      return { item, key: item };
    }).item;
  };

function zipped(m: Machine, sources: Value[], make: (items: Value[]) => Value): Value {
  const lists = sources.map((one) => listOf(m, one));
  const length = lists.length === 0 ? 0 : Math.min(...lists.map(({ items }) => items.length));
  const rows = Array.from({ length }, (_, at) => make(lists.map(({ items }) => items[at]!)));
  return listLike(lists.find((one) => one.isBounded) ?? v.list("list", []), rows);
}

const range: Model = (m, args) => {
  const [from, to] = (args.length === 1 ? [v.int(0), ...args] : args).map((one) =>
    m.int(operand(m, one)),
  );
  const step = args[2] ? knownInt(m, args[2]) : 1;
  const steps = t.negate(t.floorDiv(t.sub(from!, to!), t.int(step)));
  const length = m.fixed(t.max(steps, t.int(0)));
  if (length > LONGEST_RANGE) return undefined;
  const first = m.trail.concrete(from!);
  const items = Array.from({ length }, (_, at) => v.of(t.add(first, t.int(at * step))));
  return { ...v.list("list", items), isBounded: steps.op !== "const" || undefined };
};

function isInstance(m: Machine, value: Value, kind: Value): Term {
  if (isTuple(kind)) return t.or(...m.items(kind).map((one) => isInstance(m, value, one)));
  if (value.kind === "maybe") return t.and(t.not(value.isNull), isInstance(m, value.value, kind));
  // Dates are ints here, and decimals are reals.
  const isOwn =
    kind.kind === "native" && !/^(datetime|decimal|numbers|collections|typing)\./.test(kind.name);
  if (value.kind === "opaque" || !isOwn) return m.bool(m.unknown("this isinstance", "bool"));
  const own = "type" in value ? [value.type, ...("is" in value ? value.is : [])] : [];
  return t.bool([...own, ...(CLASSES[value.kind] ?? []), "object"].includes(kind.name));
}

function getter(name: string, get: (m: Machine, value: Value, key: Value) => Value): Model {
  return (_, keys) =>
    callable(name, (m, [value]) => {
      const all = keys.map((key) => get(m, value!, key));
      return all.length === 1 ? all[0] : tuple(all);
    });
}

const mapping =
  (type: string): Model =>
  (m, [source], named) =>
    updated(m, { kind: "map", type, entries: [] }, source, named);

const top =
  (reverse: boolean): Model =>
  (m, [count, source], named) => {
    const all = sorted(m, listOf(m, source).items, { ...named, reverse: v.bool(reverse) });
    return v.list("list", all.slice(0, knownInt(m, count)));
  };

const set: Model = (m, [source = v.list("set", [])]) => {
  const list = listOf(m, source);
  return { ...list, ...setOf(m, list.items) };
};

const chain: Model = (m, sources) => ({
  ...v.list(
    "list",
    sources.flatMap((one) => m.items(loopOver(m, one))),
  ),
  isBounded: true,
});

const nothing: Model = () => v.NULL;

export const FUNCTIONS: Methods = {
  len: (m, [value]) => {
    const whole = operand(m, value);
    if (whole.kind === "opaque") return v.of(t.length(m.text(whole)));
    return isNumber(whole) ? m.raise("TypeError") : v.of(m.size(whole));
  },
  bool: (m, [value = v.NULL]) => v.of(truth(m, value)),
  str: (m, [value = v.text("")]) => v.of(shown(m, value)),
  format: (m, [value, spec = v.text("")]) => v.of(formatted(m, value!, knownText(m, spec))),
  ord: (m, [letter]) => {
    const text = m.text(operand(m, letter));
    return m.decide(t.eq(t.length(text), t.int(1))) ? v.of(t.code(text)) : m.raise("TypeError");
  },
  chr: (m, [code]) => v.of(t.fromCode(m.int(operand(m, code)))),
  isinstance: (m, [value, kind]) => v.of(isInstance(m, value!, kind!)),
  list: (m, args, named) =>
    args[0]?.kind === "split" ? { ...args[0] } : listing((_, items) => items)(m, args, named),
  iter: listing((_, items) => items),
  next: (m, [source, otherwise]) =>
    source?.kind === "opaque"
      ? v.opaque()
      : (m.items(source!).shift() ?? otherwise ?? m.raise("StopIteration")),
  tuple: (m, [source = tuple([])]) => {
    const list = source.kind === "split" ? source : listOf(m, source);
    return list.kind === "split" || list.isBounded ? { ...list, type: "tuple" } : tuple(list.items);
  },
  set,
  frozenset: set,
  dict: mapping("dict"),
  "collections.OrderedDict": mapping("dict"),
  "collections.Counter": mapping("Counter"),
  "collections.defaultdict": (m, [factory, ...args], named) =>
    mapping(`defaultdict:${factory?.kind === "native" ? factory.name : ""}`)(m, args, named),
  Row: (_, args, named) => (args.length === 0 ? v.record("Row", named, ["tuple"]) : undefined),
  range,
  sorted: listing((m, items, _, named) => sorted(m, items, named)),
  reversed: listing((_, items) => items.reverse()),
  enumerate: listing((m, items, [first = v.int(0)], { start = first }) =>
    items.map((item, at) => tuple([add(m, start, v.int(at)), item])),
  ),
  zip: (m, sources) => zipped(m, sources, tuple),
  map: (m, [fn, ...sources]) => zipped(m, sources, (items) => invoke(m, fn!, items)),
  filter: (m, [key, source]) =>
    listing((_, items) => items.filter((one) => m.decide(truth(m, keyOf(m, { key: key! })(one)))))(
      m,
      [source!],
      {},
    ),
  sum,
  "math.fsum": sum,
  min: extreme(false),
  max: extreme(true),
  any: (m, [items]) => v.of(t.or(...listOf(m, items).items.map((one) => truth(m, one)))),
  all: (m, [items]) => v.of(t.and(...listOf(m, items).items.map((one) => truth(m, one)))),
  print: nothing,
  ...Object.fromEntries(
    ["debug", "info", "warning", "error", "exception"].map((level) => [
      `logging.${level}`,
      nothing,
    ]),
  ),
  "typing.cast": (_, [, value]) => value,
  "statistics.mean": (m, [source]) => {
    const list = listOf(m, source);
    if (list.items.length === 0) m.raise("statistics.StatisticsError");
    return OPERATORS.Div(m, [sum(m, [list], {})!, v.of(m.size(list))], {});
  },
  // As far as `csv` needs it.
  "_io.StringIO": (_, lines) => v.list("list", lines),
  "csv.reader": listing((m, lines, _, { delimiter = v.text(",") }) => {
    const splitter = csvSplitter(knownText(m, delimiter));
    return lines.map((line) => ({ kind: "split", type: "list", text: m.text(line), splitter }));
  }),
  "heapq.nlargest": top(true),
  "heapq.nsmallest": top(false),
  "itertools.chain": chain,
  "itertools.chain.from_iterable": (m, [sources]) => chain(m, listOf(m, sources).items, {}),
  "itertools.combinations": listing((m, items, [count]) =>
    combinations(items, knownInt(m, count)).map(tuple),
  ),
  "functools.reduce": (m, [fn, source, ...start]) => {
    const items = [...start, ...listOf(m, source).items];
    if (items.length === 0) m.raise("TypeError");
    return items.reduce((total, one) => invoke(m, fn!, [total, one]));
  },
  "functools.partial": (_, [fn, ...first], fixed) =>
    callable("functools.partial", (m, rest, named) =>
      invoke(m, fn!, [...first, ...rest], { ...fixed, ...named }),
    ),
  "dataclasses.replace": (m, [record], named) => invoke(m, m.field(record!, "_replace"), [], named),
  "operator.itemgetter": getter("itemgetter", (m, value, key) => getItem(m, value, key)!),
  "operator.attrgetter": getter("attrgetter", (m, value, names) =>
    knownText(m, names)
      .split(".")
      .reduce((owner, name) => m.field(given(m, owner) ?? m.raise("AttributeError"), name), value),
  ),
  "operator.contains": (m, [whole, item]) => v.of(contains(m, whole!, item!)),
  ...Object.fromEntries(
    Object.entries(OPERATOR_NAMES).map(([name, own]) => [`operator.${name}`, OPERATORS[own]]),
  ),
};
