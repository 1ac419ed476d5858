import { argument, deleted, edited, extended, followed, type Call } from "../calls.js";
import { change, patch, type Change, type Piece } from "../change.js";
import { textOf, type Type } from "../outline.js";
import { merges, negation } from "./functions.js";
import { defaultOf, mappings } from "./mappings.js";
import { setOperations } from "./sets.js";

/** A call that makes one RDD of another, or of two. */
export interface Transformation extends Call {
  input: Type;
  output: Type;
  /** The element type of the second RDD, if it takes one. */
  other?: Type;
}

/** They say how the rows are kept or spread, and change none. */
const NOT_TRANSFORMING = new Set([
  ...["cache", "persist", "unpersist", "setName", "localCheckpoint", "withResources"],
  ...["repartition", "coalesce", "partitionBy"],
]);
const SET_OPERATIONS = ["union", "intersection", "subtract"];
const GROUPING = /^(reduce|fold|aggregate|combine|group)ByKey|^(groupBy|cogroup|groupWith)$/;
/** Whether each join has its left and its right side as an option. */
const JOINS: Record<string, [boolean, boolean]> = {
  join: [false, false],
  leftOuterJoin: [false, true],
  rightOuterJoin: [true, false],
  fullOuterJoin: [true, true],
};

export function asTransformation(call: Call): Transformation | undefined {
  const [input, output] = [call.on?.type?.element, call.type?.element];
  const isSparks = call.owner.startsWith("org.apache.spark.rdd.");
  if (!input || !output || !isSparks || NOT_TRANSFORMING.has(call.name)) return undefined;
  return { ...call, input, output, other: call.args[0]?.node.type?.element };
}

/** The paper's operators on one transformation. */
export function transformationChanges(call: Transformation): Change[] {
  const { name, output } = call;
  const trait = GROUPING.test(name) ? "after-aggregation" : undefined;
  const distinct = followed(call, ".distinct()");
  const inserted = change(call, "DTI", `distinct follows ${name}`, distinct, trait);
  return [
    ...(name === "map" || name === "flatMap" ? mappings(call, output) : []),
    ...(name === "filter" ? filters(call) : []),
    ...sets(call),
    name === "distinct" ? change(call, "DTD", "distinct is deleted", deleted(call)) : inserted,
    ...aggregations(call),
    ...joins(call),
    ...orders(call),
  ];
}

function filters(call: Transformation): Change[] {
  const negated = call.args.flatMap((given) => negation(call, given, call.input));
  return [
    change(call, "FTD", "filter is deleted", deleted(call)),
    ...(negated.length > 0
      ? [change(call, "NFTP", "filter is negated", edited(call, ...negated))]
      : []),
  ];
}

function sets(call: Transformation): Change[] {
  const name = call.name === "++" ? "union" : call.name;
  if (!SET_OPERATIONS.includes(name)) return [];
  const others = SET_OPERATIONS.filter((other) => other !== name);
  return setOperations(call, others, name !== "subtract");
}

function aggregations(call: Transformation): Change[] {
  const [first = [], second = []] = call.lists;
  const merge = {
    reduceByKey: first.find(({ node }) => !/Partitioner$/.test(node.type?.name ?? "")),
    foldByKey: second[0],
    aggregateByKey: second[1],
    combineByKey: first[2],
  }[call.name];
  return merge ? merges(call, merge, call.output.args[1]) : [];
}

function joins(call: Transformation): Change[] {
  const own = JOINS[call.name];
  const values = [call.input.args[1], call.other?.args[1]];
  if (own === undefined) return [];
  return Object.entries(JOINS).flatMap(([name, optional]) => {
    const sides = values.map((type, index) => {
      const side = `v._${index + 1}`;
      if (optional[index] === own[index]) return side;
      if (own[index]) return `Option(${side})`;
      return type && `${side}.getOrElse(${defaultOf(type, call.source)})`;
    });
    if (name === call.name || sides.includes(undefined)) return [];
    const pieces = followed(
      call,
      `.mapValues(v => (${sides.join(", ")}))`,
      patch(call.nameAt, name),
    );
    return change(call, "JTR", `${call.name} becomes ${name}`, pieces);
  });
}

function orders(call: Transformation): Change[] {
  const index = { sortByKey: 0, sortBy: 1 }[call.name];
  if (index === undefined) return [];
  const given = argument(call, index, "ascending");
  const flipped = given && { true: "false", false: "true" }[textOf(given.node)];
  const opposite: Piece[] = flipped ? [flipped] : given ? ["!(", given.range, ")"] : [];
  const inverted = given
    ? edited(call, patch(given.range, ...opposite))
    : extended(call, "ascending = false");
  return [
    change(call, "OTD", `${call.name} is deleted`, deleted(call)),
    change(call, "OTI", `${call.name} is inverted`, inverted),
  ];
}
