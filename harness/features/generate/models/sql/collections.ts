import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { type Call, choose, column, fieldsOf, gives, type Model, rowOf } from "./call.js";
import type { StrictModel } from "./call.js";
import { isAmong } from "./conditions.js";

const OUT_OF_BOUNDS = "java.lang.ArrayIndexOutOfBoundsException";

function item(call: Call, index: Term): Value {
  const { m, args } = call;
  const [array, known] = [args[0]!, t.valueOf(index)];
  if (array.kind === "split" && known !== undefined && Number(known) >= 0) {
    call.fails(t.le(m.size(array), index), OUT_OF_BOUNDS);
    return v.of(t.piece(array.text, array.splitter, Number(known)));
  }
  if (!m.decide(t.not(call.isNull))) return v.NULL;
  const found = m.item(array, index);
  call.fails(t.bool(!found), OUT_OF_BOUNDS);
  return found ?? v.NULL;
}

function lookUp({ m, args: [map, key] }: Call): Value | undefined {
  if (map!.kind !== "map") return undefined;
  return map!.entries.reduceRight<Value>(
    (otherwise, [one, value]) => choose(m, m.equal(one, key!), value, otherwise),
    v.NULL,
  );
}

function elementAt(call: Call): Value | undefined {
  if (call.detail.operands[0]!.type === "map") return lookUp(call);
  const position = call.int(1);
  const fromEnd = (): Term => t.add(call.m.size(call.args[0]!), position);
  return item(
    call,
    call.m.decide(t.lt(position, t.int(0))) ? fromEnd() : t.sub(position, t.int(1)),
  );
}

export const ACCESS: Record<string, StrictModel> = {
  GetArrayItem: (call) => item(call, call.int(1)),
  ElementAt: elementAt,
  GetMapValue: lookUp,
  GetStructField: ({ m, args, detail }) => column(m, args[0]!, Number(detail.setting)),
  ArrayContains: ({ m, args }) => isAmong(m, args[1]!, m.items(args[0]!)),
};

function pairs(values: Value[]): [Value, Value][] {
  return values.flatMap((one, at) => (at % 2 === 0 ? [[one, values[at + 1]!]] : []));
}

export const MAKERS: Record<string, Model> = {
  CreateArray: (_, items) => v.list("array", items),
  CreateMap: (_, args) => ({ kind: "map", type: "map", entries: pairs(args) }),
  CreateNamedStruct: (m, args) =>
    v.record(
      "Row",
      pairs(args).map(([name, value]): [string, Value] => [String(m.text(name).value), value]),
    ),
  /** Without ANSI, the size of null is -1. */
  Size(m, [all], { setting }) {
    const ofNull = setting === null ? v.NULL : v.int(-1);
    return m.decide(t.not(v.isNull(all!))) ? v.of(m.size(all!)) : ofNull;
  },
};

interface Explosion {
  isOuter: boolean;
  hasPosition: boolean;
  /** How many columns it adds. */
  width: number;
}

function explode(m: Machine, [row, given]: Value[], detail: Explosion): Value {
  const all = m.settled(given!);
  const list = all.kind === "null" || all.kind === "map" ? v.list("array", []) : m.list(all);
  const items = all.kind === "map" ? all.entries : list.items.map((one) => [one]);
  const added = items.map((values, at) => (detail.hasPosition ? [v.int(at), ...values] : values));
  if (added.length === 0)
    m.wish(t.TRUE, `it explodes ${all.kind === "null" ? "null" : "no items"}`);
  if (added.length === 0 && detail.isOuter) added.push(Array<Value>(detail.width).fill(v.NULL));
  return { ...list, items: added.map((values) => rowOf([...fieldsOf(row!), ...values])) };
}

/** What the front end itself does with rows. */
export const ROWS: Record<string, Model<never>> = {
  Column: (m, [row], { at }: { at: number }) => column(m, row!, at),
  Joined: (_, rows) => rowOf(rows.flatMap(fieldsOf)),
  Explode: explode,
  Matching(m, [row, table, on]) {
    // Unlike `decide`, this lists no path for two rows of the table that cannot both match.
    const holds = (test: Term): boolean =>
      m.trail.choose([1, 0], (side) => (side === 1 ? test : t.not(test))) === 1;
    const matches = (other: Value): boolean => holds(gives(m, m.apply(on!, [row!, other]), true));
    return v.list("array", m.items(table!).filter(matches));
  },
  HasMatch(m, [row, table, on]) {
    const rows = m.items(table!);
    m.noteTable(rows);
    return v.of(t.or(...rows.map((other) => gives(m, m.apply(on!, [row!, other]), true))));
  },
  Paired: (m, [row, others, combine]) =>
    v.list(
      "array",
      m.items(others!).map((other) => m.apply(combine!, [row!, other])),
    ),
  Each(m, [all, change, type]) {
    const list = m.list(all!);
    const items = list.items.map((one) => m.apply(change!, [one]));
    return { ...list, type: type ? String(m.text(type).value) : "array", items };
  },
};
