import type { Type } from "../../../../protocol/dataflow.js";
import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import * as v from "../../symbolic/values.js";
import type { Value } from "../../symbolic/values.js";
import { column, sortOf, unknownOf } from "./call.js";

/** How a column's value looks to a UDF or to a Dataset's closure. */
type Shape =
  | { as: "same" }
  | { as: "unknown"; why: string }
  /** A primitive, for which a null throws `error`. */
  | { as: "required"; error: string }
  | { as: "option"; item: Shape }
  | { as: "list"; type: string; item: Shape }
  | { as: "record"; type: string; fields: [string, Shape][] };

export function toCode(m: Machine, value: Value, shape: Shape): Value {
  if (shape.as === "same") return value;
  if (shape.as === "unknown") return v.maybe(v.isNull(value), m.unknown(shape.why));
  const known = m.settled(value);
  if (known.kind === "null") {
    if (shape.as === "required") m.raise(shape.error);
    return shape.as === "option" ? v.option(undefined) : known;
  }
  switch (shape.as) {
    case "required":
      return known;
    case "option":
      return v.option(toCode(m, known, shape.item));
    case "list": {
      if (known.kind === "split") return { ...known, type: shape.type };
      const list = m.list(known);
      const items = list.items.map((one) => toCode(m, one, shape.item));
      return { ...list, type: shape.type, items };
    }
    case "record": {
      const fields = shape.fields.map(([name, inner], at): [string, Value] => [
        name,
        toCode(m, column(m, known, at), inner),
      ]);
      return v.record(shape.type, fields, shape.type === "Row" ? ["tuple"] : ["scala.Product"]);
    }
  }
}

export function fromCode(m: Machine, value: Value, type: Type): Value {
  if (type.type === "nullable") return fromCode(m, value, type.item);
  if (value.kind === "null") return value;
  if (value.kind === "maybe") return v.maybe(value.isNull, fromCode(m, value.value, type));
  if (value.kind === "record" && value.type === "scala.None$") return v.NULL;
  if (value.kind === "record" && value.type === "scala.Some") {
    return fromCode(m, m.field(value, "value"), type);
  }
  switch (type.type) {
    case "record": {
      const fields = type.fields.map(({ name, type: inner }, at): [string, Value] => {
        const named = value.kind === "record" ? value.fields.get(name) : undefined;
        return [name, fromCode(m, named ?? column(m, value, at), inner)];
      });
      return v.record("Row", fields);
    }
    case "list": {
      if (value.kind === "split") return { ...value, type: "array" };
      const list = m.list(value);
      return {
        ...list,
        type: "array",
        items: list.items.map((one) => fromCode(m, one, type.item)),
      };
    }
    case "bool":
      return v.of(m.bool(value));
  }
  const sort = sortOf(type);
  if (sort === undefined || value.kind === sort) return value;
  if (value.kind === "opaque") return v.of(m.scalar(value, sort));
  if (sort === "text" && value.kind === "int") return v.of(t.show(value.term));
  // Whether Spark converts it or makes it null depends on the release and on Arrow.
  return unknownOf(m, "a UDF's result that is not of its declared type", type, true);
}
