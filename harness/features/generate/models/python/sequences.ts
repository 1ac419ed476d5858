import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { ListValue, MapValue, Value } from "../../symbolic/values.js";
import { jsonOf } from "./json.js";
import {
  either,
  given,
  invoke,
  isNumber,
  isTuple,
  knownInt,
  knownText,
  operand,
  tuple,
} from "./shapes.js";

type Split = Value & { kind: "split" };

export interface Unpacking {
  count: number;
  star: number | null;
  /** Whether the starred name is `_`, whose length then need not be tried. */
  isIdle?: boolean;
}

const ZERO = t.int(0);
const EMPTIES: Record<string, () => Value> = {
  Counter: () => v.int(0),
  "defaultdict:int": () => v.int(0),
  "defaultdict:float": () => v.real(0),
  "defaultdict:str": () => v.text(""),
  "defaultdict:list": () => v.list("list", []),
  "defaultdict:set": () => v.list("set", []),
};

export function listOf(m: Machine, value: Value | undefined): ListValue {
  const source = operand(m, value);
  if (isNumber(source)) m.raise("TypeError");
  if (source.kind !== "text") return m.list(source);
  const letter = (_: unknown, at: number): Value =>
    v.of(t.slice(source.term, t.int(at), t.int(at + 1)));
  const letters = Array.from({ length: m.fixed(t.length(source.term)) }, letter);
  return { ...v.list("list", letters), isBounded: source.term.op !== "const" || undefined };
}

/** A new list, which real data could make longer if it could `like`. */
export function listLike(like: ListValue, items: Value[]): ListValue {
  return { ...like, type: "list", items };
}

export function setOf(m: Machine, items: Value[]): ListValue {
  const set = v.list("set", []);
  for (const item of items) if (!m.decide(contains(m, set, item))) set.items.push(item);
  return set;
}

export function contains(m: Machine, collection: Value, item: Value): Term {
  const whole = operand(m, collection);
  if (whole.kind === "opaque") return jsonOf(whole)?.holds(item) ?? m.fresh("bool");
  if (whole.kind === "text") return t.contains(whole.term, m.text(operand(m, item)));
  const isRow = whole.kind === "record" && whole.type === "Row";
  const items = isRow ? [...whole.fields.keys()].map(v.text) : listOf(m, whole).items;
  return t.or(...items.map((one) => m.equal(item, one)));
}

export function lookUp(m: Machine, map: MapValue, key: Value): Value | undefined {
  const entries = map.entries
    .map(([own, value]) => ({ isIt: m.equal(key, own), value }))
    .filter(({ isIt }) => isIt !== t.FALSE);
  if (!m.decide(t.or(...entries.map(({ isIt }) => isIt)))) return undefined;
  const last = entries.pop()!.value;
  if (entries.every(({ value }) => v.isScalar(value) && value.kind === last.kind)) {
    return entries.reduceRight((rest, { isIt, value }) => either(m, isIt, value, rest), last);
  }
  return entries.find(({ isIt }) => m.decide(isIt))?.value ?? last;
}

export function positionOf(m: Machine, map: MapValue, key: Value): number {
  return map.entries.findIndex(([own]) => m.decide(m.equal(key, own)));
}

export function setItem(m: Machine, owner: Value, key: Value, value: Value): Value | undefined {
  const own = m.settled(owner);
  if (own.kind === "record" && own.type === "dict" && key.kind === "text") {
    own.fields.set(knownText(m, key), value);
    return v.NULL;
  }
  const whole = operand(m, own);
  if (whole.kind === "map") {
    const at = positionOf(m, whole, key);
    whole.entries[at < 0 ? whole.entries.length : at] = [key, value];
  } else if (whole.kind === "list" || whole.kind === "split") {
    getItem(m, whole, key);
    const { items } = changeable(m, whole);
    items.splice(knownInt(m, key), 1, value);
  } else if (whole.kind === "text" || isTuple(whole)) m.raise("TypeError");
  else if (whole.kind === "opaque") m.noteUnseenChange();
  else return undefined;
  return v.NULL;
}

/** A text's pieces become a list in place, so that every name for them sees a change. */
export function changeable(m: Machine, value: Value): ListValue {
  return value.kind === "split" ? Object.assign(value, m.list(value)) : m.list(value);
}

export function getItem(m: Machine, owner: Value, index: Value): Value | undefined {
  const whole = operand(m, owner);
  const json = index.kind === "text" ? jsonOf(whole) : undefined;
  if (json) return json.item(index) ?? m.raise("KeyError");
  const own = whole.kind === "record" ? whole.fields.get("__getitem__") : undefined;
  if (own) return invoke(m, own, [index]);
  if (whole.kind === "opaque") {
    const known = v.isScalar(index) ? t.valueOf(index.term) : undefined;
    return known === undefined ? v.opaque() : m.field(whole, `[${known}]`);
  }
  if (whole.kind === "map") return lookUp(m, whole, index) ?? missing(m, whole, index);
  if (isNumber(whole)) m.raise("TypeError");
  if (index.kind === "record" && index.type === "slice") return sliced(m, whole, index);
  if (whole.kind === "record" && index.kind === "text") {
    const name = t.valueOf(index.term);
    return typeof name === "string" ? whole.fields.get(name) : undefined;
  }
  if (index.kind === "text" || index.kind === "real") m.raise("TypeError");
  const given = m.int(operand(m, index));
  const size = whole.kind === "list" ? t.int(whole.items.length) : m.size(whole);
  const at = t.ite(t.lt(given, ZERO), t.add(size, given), given);
  // Otherwise the first piece may be all of the text, and no test would show that it is cut.
  if (whole.kind === "split" && at === ZERO) m.wish(t.gt(size, t.int(1)), "a second field");
  if (whole.kind !== "text") return m.item(whole, at) ?? m.raise("IndexError");
  if (!m.decide(t.and(t.le(ZERO, at), t.lt(at, size)))) m.raise("IndexError");
  return v.of(t.slice(whole.term, at, t.add(at, t.int(1))));
}

function missing(m: Machine, map: MapValue, key: Value): Value {
  if (map.type !== "Counter" && !map.type.startsWith("defaultdict")) m.raise("KeyError");
  const value = EMPTIES[map.type]?.() ?? m.unknown("this defaultdict");
  if (map.type !== "Counter") map.entries.push([key, value]);
  return value;
}

function sliced(m: Machine, whole: Value, { fields }: v.RecordValue): Value | undefined {
  const [start, stop, step] = [...fields.values()].map((one) => given(m, one));
  const stride = step ? knownInt(m, step) : 1;
  if (whole.kind === "text") {
    if (stride !== 1) return m.unknown("a slice of text with a step", "text");
    const place = (bound: Value): Term => {
      const fromEnd = t.max(ZERO, t.add(t.length(whole.term), m.int(bound)));
      return t.ite(t.lt(m.int(bound), ZERO), fromEnd, m.int(bound));
    };
    if (stop && place(stop).op === "const") {
      m.wish(t.gt(t.length(whole.term), place(stop)), "a text that is longer than its slice");
    }
    const from = start ? place(start) : ZERO;
    return v.of(stop ? t.slice(whole.term, from, place(stop)) : t.drop(whole.term, from));
  }
  const [from, to] = [start, stop].map((one) => one && countOf(m, one));
  if (whole.kind === "split" && stride === 1 && (from ?? 0) >= 0 && (to ?? 0) >= 0) {
    if (to !== undefined && m.decide(t.ge(m.size(whole), t.int(to)))) {
      return v.list("list", piecesOf(whole, from ?? 0, to));
    }
    if (to === undefined) return tail(m, whole, from ?? 0);
    return v.list("list", piecesOf(whole, from ?? 0, m.fixed(m.size(whole), to - 1)));
  }
  const list = m.list(whole);
  if (stride < 0 && (start ?? stop)) return undefined;
  if (list.isBounded && to !== undefined && to > 0) m.trail.wantedSizes.add(to + 1);
  const all = stride < 0 ? list.items.toReversed() : list.items.slice(from, to);
  const items = all.filter((_, at) => at % stride === 0);
  return whole.kind === "record" ? tuple(items) : listLike(list, items);
}

function countOf(m: Machine, value: Value): number {
  const known = m.trail.constant(m.int(value));
  return known === undefined ? m.fixed(m.int(value)) : Number(known);
}

function piecesOf({ text, splitter }: Split, from: number, to: number): Value[] {
  const piece = (_: unknown, at: number): Value => v.of(t.piece(text, splitter, from + at));
  return Array.from({ length: to - from }, piece);
}

function tail(m: Machine, whole: Split, from: number): ListValue {
  const count = m.fixed(t.max(ZERO, t.sub(m.size(whole), t.int(from))));
  return { ...v.list("list", piecesOf(whole, from, from + count)), isBounded: true };
}

/** Gives a tuple with a value for each name. */
export function unpacked(m: Machine, value: Value, { count, star, isIdle }: Unpacking): Value {
  const whole = operand(m, value);
  const least = star === null ? count : count - 1;
  if (whole.kind === "opaque") {
    return tuple(Array.from({ length: count }, (_, at) => m.field(whole, `[${at}]`)));
  }
  if (whole.kind === "split") {
    const fits = (star === null ? t.eq : t.ge)(m.size(whole), t.int(least));
    if (!m.decide(fits)) m.raise("ValueError");
    if (star === null) return tuple(piecesOf(whole, 0, count));
    const first = piecesOf(whole, 0, star);
    if (star === least) return tuple([...first, isIdle ? v.opaque() : tail(m, whole, star)]);
  }
  const list = listOf(m, whole);
  const { items } = list;
  if (items.length < least || (star === null && items.length > least)) {
    if (list.isBounded) m.trail.wantedSizes.add(least);
    m.raise("ValueError");
  }
  if (star === null) return tuple(items);
  const end = items.length - (least - star);
  return tuple(items.toSpliced(star, end - star, listLike(list, items.slice(star, end))));
}
