import type { Step } from "../../../protocol/dataflow.js";
import * as t from "./terms.js";
import type { Term } from "./terms.js";
import { Stop } from "./trail.js";
import * as v from "./values.js";
import type { Value } from "./values.js";
import type { Rows, Walk } from "./walk.js";

const OUTCOMES = ["matched", "left only", "right only"] as const;
type Outcome = (typeof OUTCOMES)[number];

interface Joining {
  /** The outcomes that give a row. */
  gives: Outcome[];
  matches(left: Value, right: Value): Term;
  combine(left: Value | undefined, right: Value | undefined): Value;
}

const GIVES: Record<string, Outcome[]> = {
  inner: ["matched"],
  cross: ["matched"],
  semi: ["matched"],
  anti: ["left only"],
  left: ["matched", "left only"],
  right: ["matched", "right only"],
  full: [...OUTCOMES],
};

function joiningOf(walk: Walk, step: Step): Joining {
  const { m, dialect } = walk;
  const sameRow = (left: Value, right: Value): Term => m.equal(left, right);
  const sameKey = (left: Value, right: Value): Term =>
    m.equal(walk.parts(left)[0], walk.parts(right)[0]);
  const keyed =
    (side: (value: Value | undefined, at: number) => Value): Joining["combine"] =>
    (...rows) => {
      const [left, right] = rows.map((row, at) => side(row && walk.parts(row)[1], at));
      return dialect.pair(walk.parts(rows[0] ?? rows[1]!)[0], dialect.pair(left!, right!));
    };
  if (step.op === "joinRows") {
    return {
      gives: GIVES[step.type]!,
      matches: (left, right) => (step.on ? m.truth(walk.call(step.on, left, right)) : t.TRUE),
      combine: (left, right) => walk.call(step.combine, left ?? v.NULL, right ?? v.NULL),
    };
  }
  if (step.op === "join") {
    const gives = GIVES[step.type]!;
    if (step.type === "cross") {
      return {
        gives,
        matches: () => t.TRUE,
        combine: (left, right) => dialect.pair(left!, right!),
      };
    }
    const mayLack = (at: number): boolean => gives.includes(at === 0 ? "right only" : "left only");
    const combine = keyed((value, at) => (mayLack(at) ? dialect.optional(value) : value!));
    return { gives, matches: sameKey, combine };
  }
  if (step.op === "cogroup") {
    const combine = keyed((value) => walk.group(value ? [value] : []));
    return { gives: GIVES.full!, matches: sameKey, combine };
  }
  return {
    gives: step.op === "intersection" ? GIVES.semi! : GIVES.anti!,
    matches: step.op === "subtractByKey" ? sameKey : sameRow,
    combine: (left) => left!,
  };
}

/** A row with no partner needs no condition: its case leaves the other input empty. */
export function joined(walk: Walk, step: Step): Rows {
  const { m } = walk;
  const { gives, matches, combine } = joiningOf(walk, step);
  const isCross = "type" in step && step.type === "cross";
  const outcome = OUTCOMES[m.trail.choose(isCross ? [0] : [0, 1, 2])]!;
  const side = (at: number): Value => walk.take(step, walk.wayInto(step, at)).row;
  const left = outcome === "right only" ? undefined : side(0);
  const right = outcome === "left only" ? undefined : side(1);
  if (left && right) {
    const condition = matches(left, right);
    m.tests.push({ step: step.id, site: step.site, condition });
    m.trail.insist(condition);
  } else if (step.reads[0] === step.reads[1] && step.op !== "joinRows") {
    m.trail.insist(t.FALSE);
  } else if (walk.ghostOf && !gives.includes(outcome)) throw new Stop();
  if (!gives.includes(outcome)) walk.end(outcome);
  m.mark("", outcome);
  return { row: combine(left, right), others: [] };
}
