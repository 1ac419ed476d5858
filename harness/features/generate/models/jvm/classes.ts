import type { Machine } from "../../symbolic/machine.js";
import * as t from "../../symbolic/terms.js";
import type { Term } from "../../symbolic/terms.js";
import type { Value } from "../../symbolic/values.js";

export const LIST = "scala.collection.immutable.List";
export const VECTOR = "scala.collection.immutable.Vector";
export const SET = "scala.collection.immutable.Set";
export const MAP = "scala.collection.immutable.Map";
export const BUFFER = "scala.collection.mutable.ArrayBuffer";
export const ITERATOR = "scala.collection.Iterator";

export const isSet = (type: string): boolean => /Set(\$|$)/.test(type);
export const isSorted = (type: string): boolean => /Tree|Sorted/.test(type);
export const isList = (type: string): boolean =>
  /immutable\.(List|Seq|Nil\$|\$colon\$colon)$/.test(type);

/** The last part of a class's name, as the source has it. */
export const simpleName = (type: string): string =>
  type.split(/[.$]/).findLast((part) => /^\D/.test(part) && part !== "package") ?? type;

const SCALARS = {
  text: /^(String|CharSequence|Character|Comparable)$/,
  int: /^(Integer|Long|Short|Byte|BigInt|BigInteger|Number|Comparable)$/,
  real: /^(Double|Float|BigDecimal|Number|Comparable)$/,
  bool: /^(Boolean|Comparable)$/,
};

/** Undefined for a value whose class is not known. */
export function isInstance(m: Machine, value: Value, name: string): Term | undefined {
  const simple = simpleName(name);
  if (name === "java.lang.Object" || name === "java.io.Serializable") return t.TRUE;
  switch (value.kind) {
    case "null":
      return t.FALSE;
    case "record":
      return t.bool(
        [value.type, ...value.is].includes(name) ||
          (value.type.startsWith("scala.") && /^scala\.Product\d*$/.test(name)),
      );
    case "list":
    case "split":
      if (name.endsWith(".$colon$colon")) return m.truth(value);
      if (name.endsWith(".Nil$")) return t.not(m.truth(value));
      if (name.startsWith("[")) return t.bool(value.type === "array");
      if (!/^(scala\.collection|java\.(util|lang\.Iterable))/.test(name)) return t.FALSE;
      if (/Iterable|Traversable|Collection/.test(simple)) return t.TRUE;
      return t.bool(!simple.endsWith("Map") && isSet(name) === isSet(value.type));
    case "map":
      return t.bool(/Map|Iterable|Traversable/.test(simple));
    case "closure":
      return t.bool(simple.includes("Function"));
    case "text":
    case "int":
    case "real":
    case "bool":
      return t.bool(SCALARS[value.kind].test(simple));
    default:
      return undefined;
  }
}
