import type { Expr, Step } from "../../../protocol/dataflow.js";
import { Thrown } from "./machine.js";
import * as t from "./terms.js";
import { Stop } from "./trail.js";
import * as v from "./values.js";
import type { Value } from "./values.js";
import type { Rows, Walk } from "./walk.js";

interface Grouping {
  /** A row's key, and what the group keeps of the row. */
  split(row: Value): [Value, Value];
  finish(key: Value, members: Value[]): Value;
}

function groupingOf(walk: Walk, step: Step): Grouping {
  const { pair } = walk.dialect;
  const byKey = (row: Value): [Value, Value] => walk.parts(row, true);
  const fold = (fn: Expr, members: Value[]): Value =>
    members.reduce((sum, one) => walk.call(fn, sum, one));
  const collect = (key: Value, members: Value[]): Value => pair(key, walk.group(members));
  switch (step.op) {
    case "groupBy":
      return { split: (row) => [walk.call(step.fn, row), row], finish: collect };
    case "reduce":
      return { split: (row) => [v.NULL, row], finish: (_, members) => fold(step.fn, members) };
    case "reduceByKey":
      return { split: byKey, finish: (key, members) => pair(key, fold(step.fn, members)) };
    case "combineByKey": {
      const start = ([first, ...rest]: Value[]): Value[] =>
        step.zero
          ? [walk.value(step.zero), first!, ...rest]
          : [step.create ? walk.call(step.create, first!) : first!, ...rest];
      return {
        split: byKey,
        finish: (key, members) => pair(key, fold(step.merge, start(members))),
      };
    }
    case "aggregate":
      return {
        split: (row) => [step.key ? walk.call(step.key, row) : v.NULL, row],
        finish: (key, members) => walk.call(step.finish, key, walk.group(members)),
      };
    default:
      return { split: byKey, finish: collect };
  }
}

/** A group has the followed row, and up to the bound more, which mostly came the same way. */
export function grouped(walk: Walk, step: Step): Rows {
  const { m } = walk;
  const { trail } = m;
  const { split, finish } = groupingOf(walk, step);
  const way = walk.wayInto(step);
  const { row, others } = walk.take(step, way);
  const [[key, own], turns] = trail.watching(() => split(row));
  const aside = <T>(like: number[], body: () => T): T[] => {
    const result = walk.unmarked(() => m.attempt(() => trail.following(like, body)));
    return result instanceof Thrown ? [] : [result];
  };
  const company = others.flatMap((other) => aside(turns, () => split(other)));
  const same = company.map(([other]) => m.equal(key, other));
  // The rows that came with it are all in its group or all apart, if they can be.
  const arrangements = [t.and(...same.map(t.not)), t.and(...same), t.TRUE];
  const isMixed = (): boolean => !arrangements.slice(0, 2).some((one) => trail.isPossible(one));
  const options = company.length === 0 || (!trail.isReplaying && isMixed()) ? [2] : [0, 1];
  const isTogether =
    trail.incidentally(() => trail.choose(options, (at) => arrangements[at]!)) === 1;
  const members = [own, ...(isTogether ? company.map(([, member]) => member) : [])];
  const room = Math.max(0, m.surroundings.bound - members.length);
  // The fullest group comes first, since it shows most of the code that combines rows.
  for (let more = trail.choose([...Array(room + 1).keys()].reverse()); more > 0; more--) {
    const mixes = m.surroundings.mixed.has(step.id);
    const from = mixes ? walk.wayInto(step, 0, ({ ghostOf }) => !ghostOf) : way;
    const copy = walk.unmarked(() => walk.take(step, from));
    const [twin] = aside(turns, () => split(copy.row));
    if (!twin) throw new Stop();
    trail.require(m.equal(key, twin[0]));
    members.push(twin[1]);
  }
  walk.hasCompany ||= members.length > 1;
  const { narrowedBy } = trail;
  trail.narrow();
  const [result, finishing] = trail.watching(() => finish(key, members));
  // What the bound has fixed is set free below, but not a map, nor a lone value that equals its key.
  if (m.surroundings.bound > 1 && !holdsMap(result)) trail.narrowedBy = narrowedBy;
  const apart = isTogether ? [] : company;
  const keyTerms = new Set(v.termsOf(key));
  const keepsRows = step.op === "groupBy" || step.op === "groupByKey";
  return {
    row: keepsRows
      ? result
      : v.withTerms(result, (one) => (keyTerms.has(one) ? one : trail.bounded(one)), true),
    others: apart.flatMap(([other, member]) => aside(finishing, () => finish(other, [member]))),
  };
}

function holdsMap(whole: Value): boolean {
  // A set, since an object may refer to itself.
  const parts = new Set([whole]);
  for (const part of parts) {
    if (part.kind === "map") return true;
    if (part.kind === "maybe") parts.add(part.value);
    if (part.kind === "list") part.items.forEach((one) => parts.add(one));
    if (part.kind === "record") part.fields.forEach((one) => parts.add(one));
  }
  return false;
}

export function distinct(walk: Walk, step: Step, key?: Expr): Rows {
  const { m } = walk;
  const way = walk.wayInto(step);
  const rows = walk.take(step, way);
  const keyOf = (row: Value): Value => (key ? walk.call(key, row) : row);
  const own = keyOf(rows.row);
  if (m.trail.choose([0, 1]) === 0) return rows;
  m.trail.require(
    m.equal(
      own,
      walk.unmarked(() => keyOf(walk.take(step, way).row)),
    ),
  );
  return walk.end("duplicate");
}
