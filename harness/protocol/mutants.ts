/** TRANSMUT-Spark's operators. They also name the same faults in DataFrames and SQL text. */
const OF_THE_PAPER = {
  UTS: "swaps two unary transformations",
  UTR: "replaces a unary transformation with another",
  UTD: "deletes a unary transformation",
  BTS: "swaps two binary transformations",
  BTR: "replaces a binary transformation with another",
  MTR: "changes what a mapping returns",
  FTD: "deletes a filter",
  NFTP: "negates a filter",
  STR: "replaces a set operation",
  DTD: "deletes a distinct",
  DTI: "inserts a distinct",
  ATR: "replaces an aggregation's function",
  JTR: "replaces a join's type",
  OTD: "deletes a sort",
  OTI: "inverts a sort",
} as const;

export const OPERATORS = {
  ...OF_THE_PAPER,
  JoinKey: "drops or weakens a part of a join's condition",
  GroupingKey: "drops a key of a grouping, a window or a deduplication",
  WindowOrder: "inverts a window's order",
  NullHandling: "changes how nulls are tested, filled or ordered",
  ColumnBoundary: "moves a comparison's boundary in a column expression",
  Comparison: "changes a comparison in a UDF or closure",
  Arithmetic: "changes arithmetic in a UDF or closure",
  Boolean: "changes logic in a UDF or closure",
  Constant: "changes a constant in a UDF or closure",
} as const;
export type Operator = keyof typeof OPERATORS;

export const RULES = ["R1", "R2", "R3", "R4", "R5", "R6"] as const;
export type Rule = (typeof RULES)[number];

/** Offsets into a source's text as JavaScript and Java count them. The end is exclusive. */
export interface Range {
  start: number;
  end: number;
}

export interface Edit extends Range {
  text: string;
}

/** What the reduction rules R4, R5 and R6 remove, in that order. */
export type Trait = "trivial-value" | "after-aggregation" | "commuted";

/** A change that a language has found it can make. */
export interface Mutation {
  /** Relative to the project. */
  file: string;
  /** The enclosing function's qualified name. It is part of the id, so it holds no position. */
  scope: string;
  operator: Operator;
  /** Such as "join becomes leftOuterJoin". It holds no position either. */
  description: string;
  /** The step or expression. Rules R1 to R3 compare the mutations of one range. */
  range: Range;
  /** They do not overlap, and applied to the source they give a program that is this mutant. */
  edits: Edit[];
  trait?: Trait;
  /** The tests whose outcome it may change. */
  reachedBy: string[];
  /** Why it cannot run at all, such as a compiler's message. */
  invalid?: string;
}

export function applyEdits(source: string, edits: Edit[]): string {
  let [result, at] = ["", 0];
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += source.slice(at, start) + text;
    at = end;
  }
  return result + source.slice(at);
}
