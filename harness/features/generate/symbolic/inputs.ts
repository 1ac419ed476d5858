import type { Datum, Type } from "../../../protocol/dataflow.js";
import type { Machine } from "./machine.js";
import type { Scalar, Term } from "./operations.js";
import * as t from "./terms.js";
import * as v from "./values.js";
import type { Value } from "./values.js";

/** Gives a term's value in a solution. */
export type Reader = (term: Term) => Scalar;

/** A value that an input could hold, and the way back from a solution to data. */
export interface Made {
  value: Value;
  datum(read: Reader): Datum;
}

const DAY_MS = 86_400_000;
const USUAL_DAY = Date.UTC(2024, 2, 1) / DAY_MS;
/** The years 1 to 9999, which are SQL's. */
const DAYS = [-719_162, 2_932_897] as const;

/** `label` is the parameter and the fields that lead here. Each nullable goes into `nulls`. */
export function inputOf(m: Machine, type: Type, label: string, nulls: Map<Term, string>): Made {
  const part = (inner: Type, name = ""): Made => inputOf(m, inner, label + name, nulls);
  const fresh = (sort: Term["sort"], usual?: Scalar): Term => m.trail.fresh(label, sort, usual);
  const several = <T>(make: () => T): T[] =>
    Array.from({ length: m.fixed(fresh("int", 1n)) }, make);
  switch (type.type) {
    case "text":
    case "bool": {
      const term = fresh(type.type);
      return { value: v.of(term), datum: (read) => read(term) as string | boolean };
    }
    case "int": {
      const term = fresh("int");
      if (type.bits) m.know(t.fits(term, type.bits));
      const isSafe = (value: bigint): boolean => Number.isSafeInteger(Number(value));
      const datum = (read: Reader): Datum =>
        (isSafe(read(term) as bigint) ? Number : String)(read(term));
      return { value: v.of(term), datum };
    }
    case "real": {
      if (type.scale === undefined) {
        const term = fresh("real");
        return { value: v.of(term), datum: (read) => read(term) as number };
      }
      const [units, scale] = [fresh("int"), 10 ** type.scale];
      m.know(t.lt(t.abs(units), t.int(10n ** BigInt(type.precision ?? 38))));
      return {
        value: v.of(t.ratio(units, t.int(scale))),
        datum: (read) => Number(read(units)) / scale,
      };
    }
    case "date":
    case "timestamp": {
      const perDay = type.type === "date" ? 1 : 86_400;
      const since = fresh("int");
      const ticks = t.add(since, t.int(USUAL_DAY * perDay));
      m.know(t.and(t.le(t.int(DAYS[0] * perDay), ticks), t.lt(ticks, t.int(DAYS[1] * perDay))));
      const iso = (read: Reader): string =>
        new Date((Number(read(ticks)) * DAY_MS) / perDay).toISOString();
      return type.type === "date"
        ? { value: v.of(ticks), datum: (read) => iso(read).slice(0, 10) }
        : {
            value: v.of(t.mul(ticks, t.int(1_000_000))),
            datum: (read) => iso(read).replace(".000", ""),
          };
    }
    case "record": {
      const fields = type.fields.map((field) => part(field.type, `.${field.name}`));
      const named = fields.map(({ value }, at): [string, Value] => [type.fields[at]!.name, value]);
      return {
        value: v.record(type.name, named, type.is),
        datum: (read) => fields.map((one) => one.datum(read)),
      };
    }
    case "list": {
      const items = several(() => part(type.item));
      const value = {
        ...v.list(
          type.name,
          items.map((one) => one.value),
        ),
        isBounded: true,
      };
      return { value, datum: (read) => items.map((one) => one.datum(read)) };
    }
    case "map": {
      const pairs = several(() => [part(type.key), part(type.value)] as const);
      const entries = pairs.map(([key, value]): [Value, Value] => [key.value, value.value]);
      entries.forEach(([key], at) => {
        for (const [other] of entries.slice(0, at)) m.trail.require(t.not(m.equal(key, other)));
      });
      return {
        value: { kind: "map", type: type.name, entries },
        datum: (read) => pairs.map((pair) => pair.map((one) => one.datum(read))),
      };
    }
    case "nullable": {
      const [isNull, item] = [fresh("bool"), part(type.item)];
      nulls.set(isNull, label);
      return {
        value: v.maybe(isNull, item.value),
        datum: (read) => (read(isNull) ? null : item.datum(read)),
      };
    }
    case "option": {
      const item = m.decide(fresh("bool")) ? part(type.item) : undefined;
      return { value: v.option(item?.value), datum: (read) => item?.datum(read) ?? null };
    }
    case "fixed":
      return { value: v.opaque(), datum: () => type.datum };
  }
}
