import * as v from "./values.js";
import type { Value } from "./values.js";

/** The shapes in which one language's RDD operators hand rows to the user's code. */
export interface Dialect {
  /** The names of a pair's fields. */
  parts: [string, string];
  pair(key: Value, value: Value): Value;
  /** The side of an outer join that may be missing. */
  optional(value: Value | undefined): Value;
  group: string;
}

export const SCALA: Dialect = {
  parts: ["_1", "_2"],
  pair: (_1, _2) => v.record("scala.Tuple2", { _1, _2 }),
  optional: v.option,
  group: "scala.collection.Iterable",
};

export const PYTHON: Dialect = {
  parts: ["0", "1"],
  pair: (key, value) => v.record("tuple", { 0: key, 1: value }),
  optional: (value) => value ?? v.NULL,
  group: "list",
};
