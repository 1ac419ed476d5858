import type { Row, Trap } from "../../scenario.js";
import { blocks } from "./blocks.js";
import { code } from "./code.js";
import { outside } from "./outside.js";
import { plans } from "./plans.js";
import { python } from "./python.js";
import { results } from "./results.js";
import { surroundings } from "./surroundings.js";
import { values } from "./values.js";

const numbered = (prefix: string, traps: Trap[]): Row[] =>
  traps.map(([change, row], index) => ({
    id: `${prefix}${String(index + 1).padStart(2, "0")}`,
    change,
    expect: row.volatile ? "bypass*" : "safe",
    ...row,
  }));

/**
 * More samples of the governing rule, each chosen to slip past a plausible key. Any outcome passes
 * as long as the rows are plain Spark's.
 */
export const traps: Row[] = [
  ...numbered("XB", blocks),
  ...numbered("XC", code),
  ...numbered("XO", outside),
  ...numbered("XP", plans),
  ...numbered("XR", results),
  ...numbered("XS", surroundings),
  ...numbered("XV", values),
  ...numbered("XY", python),
];
