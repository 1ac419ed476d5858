import type { Expr, Step } from "../../../protocol/dataflow.js";
import { distinct, grouped } from "./groups.js";
import { joined } from "./joins.js";
import { Stop } from "./trail.js";
import * as v from "./values.js";
import type { Value } from "./values.js";
import type { Rows, Walk } from "./walk.js";

/** What a step does to the followed row. It leaves the marks that `dataflow.ts` lists. */
export function operate(walk: Walk, step: Step): Rows {
  const { m, dialect } = walk;
  const mapped = (change: (row: Value) => Value): Rows =>
    walk.each(walk.take(step), (row) => [change(row)]);
  switch (step.op) {
    case "input":
      m.mark("", "row");
      return { row: walk.input(step.parameter), others: [] };
    case "map":
      return mapped((row) => walk.call(step.fn, row));
    case "mapValues":
      return mapped((row) => {
        const [key, value] = walk.parts(row);
        return dialect.pair(key, walk.call(step.fn, value));
      });
    case "keyBy":
      return mapped((row) => dialect.pair(walk.call(step.fn, row), row));
    case "keys":
    case "values":
      return mapped((row) => walk.parts(row)[step.op === "keys" ? 0 : 1]);
    case "filter":
      return filter(walk, step, step.fn);
    case "flatMap":
      if (step.name === "mapPartitions") m.trail.narrow("only partitions of one row were tried");
      return flatMap(walk, step, (row) => [walk.call(step.fn, row), (item) => item]);
    case "flatMapValues":
      return flatMap(walk, step, (row) => {
        const [key, value] = walk.parts(row);
        return [walk.call(step.fn, value), (item) => dialect.pair(key, item)];
      });
    case "sort":
      return mapped((row) => (step.key && walk.call(step.key, row), row));
    case "union":
    case "same":
      return walk.take(step, walk.wayInto(step, m.trail.choose([...step.reads.keys()])));
    case "opaque":
      if (step.like) {
        const read = step.reads.length > 0 ? [walk.take(step).row] : [];
        const rows = m.items(walk.call(step.like, ...read));
        if (read.length === 0) m.noteTable(rows);
        return { row: rows[m.trail.choose([...rows.keys()])]!, others: [] };
      }
      if (step.reads.length > 0) {
        walk.take(step, walk.wayInto(step, m.trail.choose([...step.reads.keys()])));
      }
      return { row: m.unknown(step.name), others: [] };
    case "distinct":
      return distinct(walk, step, step.key);
    case "groupBy":
    case "groupByKey":
    case "reduce":
    case "reduceByKey":
    case "combineByKey":
    case "aggregate":
      return grouped(walk, step);
    default:
      return joined(walk, step);
  }
}

/**
 * A dropped row shows that a filter is missing only if it would have reached the result, which may
 * take a partner in a later join. So it also goes on as a ghost, which makes a case but no path.
 */
function filter(walk: Walk, step: Step, fn: Expr): Rows {
  const { m } = walk;
  return walk.each(walk.take(step), (row, isFollowed) => {
    if (m.test(walk.call(fn, row), "")) {
      m.mark("", "kept");
      return [row];
    }
    if (!isFollowed) return [];
    if (m.trail.doom || walk.ghostOf || m.trail.choose([0, 1]) === 0) walk.end("dropped");
    walk.ghostOf = step.id;
    return [row];
  });
}

type Spread = (row: Value) => [collection: Value, rowOf: (item: Value) => Value];

function flatMap(walk: Walk, step: Step, spread: Spread): Rows {
  const { m } = walk;
  return walk.each(walk.take(step), (row, isFollowed) => {
    const [collection, rowOf] = spread(row);
    const { narrowedBy } = m.trail;
    // One piece stands for all, however many, only while nothing else is known of their text.
    const isAnyText =
      step.op === "flatMap" &&
      collection.kind === "split" &&
      ["var", "alike"].includes(collection.text.op) &&
      !m.trail.constrains(collection.text);
    const items = m.settled(collection).kind === "null" ? [] : m.items(collection);
    if (isAnyText) m.trail.narrowedBy = narrowedBy;
    if (!isFollowed) return items.map(rowOf);
    if (items.length === 0) walk.end("none");
    m.mark("", items.length === 1 ? "one" : "many");
    const at = m.trail.choose(unlike(items, collection));
    const item = items[at];
    if (!item) throw new Stop();
    return [item, ...items.toSpliced(at, 1)].map(rowOf);
  });
}

/** The positions of the items worth following. Those of a text's pieces or an input are all alike. */
function unlike(items: Value[], collection: Value): number[] {
  const isFree = (item: Value): boolean => v.termsOf(item).every((term) => term.op === "var");
  const isInput = collection.kind === "list" && collection.isBounded && items.every(isFree);
  return collection.kind === "split" || isInput ? [0] : [...items.keys()];
}
