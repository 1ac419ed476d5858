import type { Operator } from "../../../../protocol/mutants.js";
import { asCall, followed, renamed, tight, type Call } from "../calls.js";
import { change, patch, type Change, type Site } from "../change.js";
import { textOf, type Source } from "../outline.js";

export const FUNCTIONS = "org.apache.spark.sql.functions";
export const COLUMN = "org.apache.spark.sql.Column";

type Swaps = Record<string, string[]>;

const BOUNDARIES = both({ ">": ">=", "<": "<=", gt: "geq", lt: "leq" });
const NULL_ORDERS = both({
  asc_nulls_first: "asc_nulls_last",
  desc_nulls_first: "desc_nulls_last",
});
const NULL_TESTS: Swaps = {
  ...both({ isNull: "isNotNull" }),
  "<=>": ["==="],
  eqNullSafe: ["equalTo"],
};
/** Those that a grouped Dataset has as methods too. */
const STATISTICS: Swaps = {
  sum: ["max"],
  avg: ["max"],
  mean: ["max"],
  ...both({ min: "max" }),
};
const AGGREGATES: Swaps = {
  ...STATISTICS,
  ...both({ count: "countDistinct", first: "last", min_by: "max_by", lag: "lead" }),
  ...both({ collect_list: "collect_set" }),
  count_distinct: ["count"],
  row_number: ["rank"],
  rank: ["dense_rank"],
  dense_rank: ["rank"],
};

function both(pairs: Record<string, string>): Swaps {
  return Object.fromEntries(
    Object.entries(pairs).flatMap(([one, other]) => [
      [one, [other]],
      [other, [one]],
    ]),
  );
}

/** The faults of column expressions, wherever they are built. */
export function columnChanges(call: Call): Change[] {
  const { owner, name } = call;
  if (owner === FUNCTIONS) {
    const isOfSeveral = /^count/.test(name) && call.args.length > 1;
    return [
      ...(isOfSeveral ? [] : swaps(call, "ATR", AGGREGATES)),
      ...swaps(call, "NullHandling", NULL_ORDERS),
      ...fallbacks(call),
    ];
  }
  if (/^org\.apache\.spark\.sql\.(\w+\.)?RelationalGroupedDataset$/.test(owner)) {
    return statistics(call);
  }
  if (/^org\.apache\.spark\.sql\.(\w+\.)?DataFrameNaFunctions$/.test(owner)) return fills(call);
  if (owner !== COLUMN) return [];
  return [
    ...swaps(call, "ColumnBoundary", BOUNDARIES),
    ...swaps(call, "NullHandling", { ...NULL_TESTS, ...NULL_ORDERS }),
    ...ranges(call),
  ];
}

/** One of Spark's functions, as this file can name it. */
export function functionName(source: Source, name: string): string {
  const isImported = /^import org\.apache\.spark\.sql\.functions\._/m.test(source.text);
  const isHidden = source.nodes.some((node) => node.name === name && /Def$/.test(node.kind));
  return isImported && !isHidden ? name : `${FUNCTIONS}.${name}`;
}

/** The name that another function of its object has in this call's place. */
export function sibling(call: Call, name: string): string {
  return call.on ? name : functionName(call.source, name);
}

function swaps(call: Call, operator: Operator, table: Swaps): Change[] {
  const { name } = call;
  return (Object.hasOwn(table, name) ? (table[name] ?? []) : []).map((other) =>
    change(call, operator, `${name} becomes ${other}`, renamed(call, sibling(call, other))),
  );
}

/** The result keeps its name, lest the change be noticed for that alone. */
function statistics(call: Call): Change[] {
  const { name, args, nameAt } = call;
  const column = /^"(\w+)"$/.exec(args.map(({ node }) => textOf(node)).join())?.[1];
  const others = column !== undefined && Object.hasOwn(STATISTICS, name) ? STATISTICS[name] : [];
  return (others ?? []).map((other) => {
    const names = `"${other}(${column})", "${name === "mean" ? "avg" : name}(${column})"`;
    const pieces = followed(call, `.withColumnRenamed(${names})`, patch(nameAt, other));
    return change(call, "ATR", `${name} becomes ${other}`, pieces);
  });
}

function fallbacks(call: Call): Change[] {
  const [first, second] = call.args;
  if (!["coalesce", "nvl", "ifnull"].includes(call.name) || !first || !second) return [];
  const description = `${call.name} keeps only its first argument`;
  return [change(call, "NullHandling", description, tight(first.node, first.range))];
}

function fills(call: Call): Change[] {
  const na = asCall(call.on);
  if (na?.name !== "na" || !na.receiver || !["fill", "drop"].includes(call.name)) return [];
  const { node, range } = call;
  const site: Site = { node, range, receiver: na.receiver };
  const step = { start: na.step.start, end: range.end };
  return [change({ ...site, step }, "NullHandling", `na.${call.name} is deleted`, [na.receiver])];
}

function ranges(call: Call): Change[] {
  const { name, on, receiver, args } = call;
  const [low, high] = args.map(({ node, range }) => tight(node, range));
  if (name !== "between" || !on || !low || !high) return [];
  const value = tight(on, receiver);
  return [
    ["lower", ">", "<="],
    ["upper", ">=", "<"],
  ].map(([bound, above, below]) => {
    const pieces = [
      "(",
      ...value,
      ` ${above} `,
      ...low,
      " && ",
      ...value,
      ` ${below} `,
      ...high,
      ")",
    ];
    return change(call, "ColumnBoundary", `between leaves out its ${bound} bound`, pieces);
  });
}
