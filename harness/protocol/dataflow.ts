/**
 * The path language: a function from datasets to a result, as `harness generate` sees it. Three
 * front ends write it, from JVM bytecode, Python's syntax tree and analyzed Catalyst plans.
 */
export interface Dataflow {
  parameters: Parameter[];
  /** Each comes after those that it reads. One that no other reads is a result. */
  steps: Step[];
  functions: Record<string, Routine>;
  sites: Record<string, Site>;
  /** What the user should know, such as the value that was chosen for a plain parameter. */
  notes?: string[];
  /** Whether the steps may hold what an action gave for sample rows, which other rows would change. */
  hasFeedback?: boolean;
}

/** A front end shows no more than this of the rows that the function makes or reads itself. */
export const MOST_TABLE_ROWS = 20;

/** A parameter that takes an RDD, a Dataset or a DataFrame. */
export interface Parameter {
  name: string;
  row: Type;
}

/** A place in the user's code. Its id holds no `|`. */
export interface Site {
  /** From the project's folder. */
  file: string;
  line: number;
  /** The condition or call, if the front end has its text. */
  text?: string;
}

/** How to make up a value. A comment says what its `Datum` is, where that is not plain. */
export type Type =
  | { type: "text" | "bool" }
  /** No `bits` is Python's. Beyond 2^53, decimal digits in a string. */
  | { type: "int"; bits?: 8 | 16 | 32 | 64 }
  /** With `scale`, a decimal. Also "NaN", "Infinity" and "-Infinity". */
  | { type: "real"; bits?: 32 | 64; precision?: number; scale?: number }
  /** ISO text in UTC. Code sees an int: days, or microseconds, since 1970. */
  | { type: "date" | "timestamp" }
  /** An array of the fields. `name` and the fields' names are as in `record` expressions. */
  | { type: "record"; name: string; is?: string[]; fields: { name: string; type: Type }[] }
  | { type: "list"; name: string; item: Type }
  /** An array of pairs. */
  | { type: "map"; name: string; key: Type; value: Type }
  /** Null or the item. Code sees an `option` as the record `scala.None$` or `scala.Some{value}`. */
  | { type: "nullable" | "option"; item: Type }
  /** `datum`, or in a search one of `others`. Code sees an unknown value. */
  | { type: "fixed"; datum: Datum; others?: Datum[] };

export type Datum = null | boolean | number | string | Datum[];

/** Rows by parameter name. Every parameter is there. */
export type Inputs = Record<string, Datum[]>;

export type JoinType = "inner" | "left" | "right" | "full" | "semi" | "anti" | "cross";

export type Operator =
  | { op: "input"; parameter: string }
  | { op: "map" | "flatMap" | "filter" | "mapValues" | "flatMapValues"; fn: Expr }
  | { op: "keyBy" | "groupBy" | "reduceByKey"; fn: Expr }
  /** The action, over all rows. */
  | { op: "reduce"; fn: Expr }
  /** `create(value)`, then `merge(sum, value)`; or `merge` alone from `zero`, as in a fold. */
  | { op: "combineByKey"; create?: Expr; zero?: Expr; merge: Expr }
  | { op: "keys" | "values" | "groupByKey" | "cogroup" | "subtractByKey" }
  | { op: "union" | "intersection" | "subtract" }
  /** Equal rows, or rows with an equal `key(row)`, become one. */
  | { op: "distinct"; key?: Expr }
  /** Of pairs, by key. `cross` is `cartesian`, and takes any rows. */
  | { op: "join"; type: JoinType }
  /** `on(left, right)` and `combine(left, right)`; a side that is missing is null. */
  | { op: "joinRows"; type: JoinType; on?: Expr; combine: Expr }
  /** `finish(key, rows)` gives a group's row. With no `key`, all rows are one group. */
  | { op: "aggregate"; key?: Expr; finish: Expr }
  | { op: "sort"; key?: Expr }
  /** Rows pass unchanged, as through `repartition`. */
  | { op: "same" }
  /** It has no model. `like(row)`, or `like()` if it reads no step, lists rows that it may give. */
  | { op: "opaque"; like?: Expr };

export type Step = Operator & {
  /** With no `|`. */
  id: string;
  /** As the user wrote it, such as `leftOuterJoin`. */
  name: string;
  site?: string;
  /** Ids of steps, left before right. */
  reads: string[];
};

export interface Routine {
  /** Captured values come first. */
  parameters: string[];
  body: Expr;
}

/** What a call with no model gives, if that is known. */
export type Sort = "bool" | "int" | "real" | "text";

export type Expr =
  | { k: "null" }
  | { k: "bool"; value: boolean }
  /** In decimal digits; a real may also be "1e-3", "NaN" or "Infinity". */
  | { k: "int" | "real" | "text"; value: string }
  | { k: "get"; name: string }
  | { k: "set"; name: string; value: Expr }
  /** Gives its last value. */
  | { k: "do"; steps: Expr[] }
  /**
   * `test` gives a bool or null, which counts as false. With a `site`, the path gets the mark
   * `true`, `false` or `null` there, even if the test is constant.
   */
  | { k: "if"; site?: string; test: Expr; then: Expr; else: Expr }
  /** Starts at the first. `goto` names a block of the nearest; a block that ends gives the value. */
  | { k: "blocks"; blocks: Expr[] }
  | { k: "goto"; to: number }
  /** Repeats `body` until `break`; with `over`, once for each item, as the variable `name`. */
  | { k: "loop"; name?: string; over?: Expr; body: Expr }
  | { k: "break" | "continue" }
  | { k: "return"; value: Expr }
  /** Throws a record, whose type is the exception's class. */
  | { k: "throw"; site: string; value: Expr }
  /** No `types` catches all. */
  | { k: "try"; body: Expr; catches: { types?: string[]; name?: string; body: Expr }[] }
  /** A tuple, object, row or exception. `is` lists its other classes. Records can be changed. */
  | { k: "record"; type: string; is?: string[]; fields: [name: string, value: Expr][] }
  | { k: "field"; of: Expr; name: string; site?: string }
  | { k: "setField"; of: Expr; name: string; value: Expr }
  | { k: "list"; type: string; items: Expr[] }
  | { k: "map"; type: string; entries: [key: Expr, value: Expr][] }
  /** One of `functions`, with its first arguments. */
  | { k: "closure"; fn: string; bound?: Expr[] }
  | { k: "apply"; fn: Expr; args: Expr[]; site?: string }
  /**
   * What a language or its library does, such as `sql:Add`: looked up by the prefix, in
   * `features/generate/models`. `detail` is for that model alone.
   */
  | { k: "call"; name: string; args: Expr[]; site?: string; gives?: Sort; detail?: unknown }
  /** What the front end cannot put into this language. `why` ends "There is no model of …". */
  | { k: "unknown"; why: string; site?: string; gives?: Sort };

/**
 * One thing that befell a row: `step|site|outcome`. In code, the outcome is `true`, `false`,
 * `null`, or `throws CLASS` at the innermost site in the project, whether or not it is caught.
 * An operator's own marks have no site:
 *
 * - an input: `row`
 * - a filter: `kept`, or `dropped`, which ends the path
 * - flatMap and flatMapValues: `one`, `many`, or `none`, which ends it
 * - joins, cogroup, intersection and the subtractions: `matched`, with the marks of both rows, or
 *   `left only` or `right only`. Those end the path for which the operator gives no row.
 * - distinct: rows go on unmarked, and those that have a double also end in `duplicate`
 * - any operator whose code throws: `crash`, which ends it
 *
 * A row that stands for a group carries the path of each member, each with the marks of the code
 * that combined them.
 */
export type Mark = string;

/** A path is a set of marks, from the inputs to where a row ends, which may be the result. */
export type Marks = Mark[];
