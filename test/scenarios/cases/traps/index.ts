import type { Row, Trap } from "../../scenario.js";
import { code } from "./code.js";
import { plans } from "./plans.js";
import { surroundings } from "./surroundings.js";
import { values } from "./values.js";

const numbered = (prefix: string, traps: Trap[]): Row[] =>
  traps.map(([change, row], index) => ({
    id: `${prefix}${String(index + 1).padStart(2, "0")}`,
    change,
    expect: "safe",
    ...row,
  }));

/**
 * More samples of the governing rule, each chosen to slip past a plausible key. Any outcome passes
 * as long as the rows are plain Spark's.
 */
export const traps: Row[] = [
  ...numbered("XC", code),
  ...numbered("XP", plans),
  ...numbered("XS", surroundings),
  ...numbered("XV", values),
];
