import type { Type } from "../../../../protocol/dataflow.js";
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { ListValue, Value } from "../../symbolic/values.js";
import { choose, column, fieldsOf, gives, rowOf, sortOf, unknownOf } from "./call.js";
import { count, extreme, sum } from "./conditions.js";

/** What `Summary.scala` says of an aggregate. Numbers are positions in a row. */
interface Aggregate {
  name: string;
  function: string;
  type: Type;
  operands: number[];
  isDistinct: boolean;
  skipsNulls: boolean;
  filter: number | null;
}

/** The rows that an aggregate reads, and for each whether it counts. */
function counted(m: Machine, rows: Value[], detail: Aggregate): Term[] {
  const keepsNulls = ["First", "Last"].includes(detail.function) && !detail.skipsNulls;
  const isDistinct = detail.isDistinct || detail.function === "CollectSet";
  const operands = rows.map((row) => detail.operands.map((at) => column(m, row, at)));
  const flags: Term[] = [];
  rows.forEach((row, at) => {
    const passes = detail.filter === null ? t.TRUE : gives(m, column(m, row, detail.filter), true);
    const hasNull = keepsNulls ? t.FALSE : t.or(...operands[at]!.map(v.isNull));
    const doubles = (isDistinct ? flags : []).map((flag, earlier) =>
      t.and(flag, m.equal(rowOf(operands[earlier]!), rowOf(operands[at]!))),
    );
    flags.push(t.and(passes, t.not(hasNull), t.not(t.or(...doubles))));
  });
  return flags;
}

function summarize(m: Machine, group: ListValue, detail: Aggregate): Value {
  const flags = counted(m, group.items, detail);
  const values = group.items.map((row, at) =>
    v.maybe(t.not(flags[at]!), column(m, row, detail.operands[0] ?? 0)),
  );
  const isEmpty = t.not(t.or(...flags));
  const total = (): Term => {
    const sort = sortOf(detail.type) ?? "real";
    const known = values.filter(({ kind }) => kind !== "null");
    return sum(known.map((one) => t.ite(v.isNull(one), t.int(0), m.scalar(one, sort))));
  };
  const latest = (order: number[]): Value =>
    order.reduce<Value>((before, at) => choose(m, flags[at]!, values[at]!, before), v.NULL);
  const positions = flags.map((_, at) => at);
  switch (detail.function) {
    case "Count":
      return v.of(t.sub(m.size(group), count(flags.map(t.not))));
    case "Sum":
      return v.maybe(isEmpty, v.of(total()));
    case "Average": {
      // A division by each possible count keeps the arithmetic linear.
      const mean = positions.reduce(
        (other, at) =>
          t.ite(t.eq(count(flags), t.int(at + 1)), t.ratio(total(), t.int(at + 1)), other),
        t.real(0),
      );
      return v.maybe(isEmpty, v.of(mean));
    }
    case "Min":
    case "Max":
      return extreme(m, values, detail.function === "Min");
    case "First":
      return latest(positions.toReversed());
    case "Last":
      return latest(positions);
    case "CollectList":
    case "CollectSet": {
      const items = values.filter((_, at) => m.decide(flags[at]!)).map(v.present);
      return { ...group, type: "array", items };
    }
    default:
      return unknownOf(m, detail.name, detail.type, detail.type.type === "nullable");
  }
}

/** A value for each heading, from the row that has it. */
function pivot(m: Machine, rows: Value[], headings: Value[], { operands }: Aggregate): Value {
  const under = (heading: Value): Value =>
    rows.reduce((other, row) => {
      const [own, value] = operands.map((at) => column(m, row, at));
      return choose(m, m.equal(own!, heading), value!, other);
    }, v.NULL);
  return v.list("array", headings.map(under));
}

export function aggregate(m: Machine, [rows, pivots]: Value[], detail: Aggregate): Value {
  const group = m.list(rows!);
  if (detail.function === "PivotFirst") return pivot(m, group.items, m.items(pivots!), detail);
  const nulls = group.items.map((row) => v.isNull(column(m, row, detail.operands[0] ?? 0)));
  const isMixed = t.and(t.or(...nulls), t.not(t.and(...nulls)));
  if (nulls.length > 1 && isMixed !== t.FALSE) m.wish(isMixed, "a null beside a value");
  return summarize(m, group, detail);
}

/** What `WindowColumn.scala` says of a window function. A bound of null is unbounded. */
type WindowColumn =
  | { shift: number; at: number; otherwise: number; skipsNulls: boolean }
  | { of: Aggregate; isRange: boolean; from: number | null; to: number | null };

interface Window {
  order: { at: number; isAscending: boolean; isNullFirst: boolean }[];
  columns: WindowColumn[];
}

/** The sorted rows of a partition. */
class Partition {
  readonly rows: Value[] = [];

  constructor(
    private readonly m: Machine,
    members: Value[],
    private readonly order: Window["order"],
  ) {
    for (const row of members) {
      let at = this.rows.length;
      while (at > 0 && m.decide(this.isBefore(row, this.rows[at - 1]!))) at--;
      this.rows.splice(at, 0, row);
    }
  }

  value(of: WindowColumn, at: number): Value {
    const { m, rows } = this;
    if ("shift" in of) {
      if (of.skipsNulls) return m.unknown("lead or lag that skips nulls");
      const other = rows[at + of.shift];
      return other ? column(m, other, of.at) : column(m, rows[at]!, of.otherwise);
    }
    const startsRank = (row: Value, place: number): Term =>
      place === 0 ? t.TRUE : this.isBefore(rows[place - 1]!, row);
    switch (of.of.function) {
      case "RowNumber":
        return v.int(at + 1);
      case "Rank": {
        const before = rows.slice(0, at).map((row) => this.isBefore(row, rows[at]!));
        return v.of(t.add(count(before), t.int(1)));
      }
      case "DenseRank":
        return v.of(count(rows.slice(0, at + 1).map(startsRank)));
    }
    if (of.isRange && (of.from || of.to)) {
      return unknownOf(m, "a window's range with an offset", of.of.type, true);
    }
    const isInside = (row: Value, place: number): boolean => {
      if (!of.isRange)
        return place - at >= (of.from ?? -Infinity) && place - at <= (of.to ?? Infinity);
      if (place < at) return of.from === null || !m.decide(this.isBefore(row, rows[at]!));
      return place === at || of.to === null || !m.decide(this.isBefore(rows[at]!, row));
    };
    return summarize(m, v.list("array", rows.filter(isInside)), of.of);
  }

  private isBefore(first: Value, second: Value): Term {
    const { m } = this;
    return this.order.reduceRight((later, { at, isAscending, isNullFirst }) => {
      const [a, b] = [column(m, first, at), column(m, second, at)];
      const [aIsNull, bIsNull] = [v.isNull(a), v.isNull(b)];
      const byNull = isNullFirst ? t.and(aIsNull, t.not(bIsNull)) : t.and(bIsNull, t.not(aIsNull));
      const [x, y] = [v.present(a), v.present(b)];
      const byValue = t.and(
        t.not(t.or(aIsNull, bIsNull)),
        isAscending ? m.less(x, y) : m.less(y, x),
      );
      return t.or(byNull, byValue, t.and(m.equal(a, b), later));
    }, t.FALSE);
  }
}

export function window(m: Machine, [rows]: Value[], detail: Window): Value {
  const group = m.list(rows!);
  const partition = new Partition(m, group.items, detail.order);
  const items = partition.rows.map((row, at) =>
    rowOf([...fieldsOf(row), ...detail.columns.map((one) => partition.value(one, at))]),
  );
  return { ...group, items };
}
