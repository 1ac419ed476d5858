import { describe } from "@jest/globals";

import { runCases } from "../scenarios/batch.js";
import { table } from "../scenarios/cases/index.js";
import { randomPairs, testPairsBite } from "../scenarios/differential/pairs.js";
import { expand } from "../scenarios/scenario.js";
import { everyday, select } from "../scenarios/selection.js";
import { testCases } from "../scenarios/suite.js";

const FULL = process.env.HARNESS_TEST_FULL === "1";
const PAIRS = 36;

describe("checkpoint keys", () => {
  const all = expand([...table, ...randomPairs(PAIRS)]);
  const cases = select(FULL || process.env.HARNESS_TEST_ROWS ? all : everyday(all));
  const takesOf = testCases(cases, () => runCases(cases, { again: FULL }));
  const pairs = cases.filter(({ id }) => id.startsWith("D"));
  if (pairs.length === PAIRS) testPairsBite(pairs, takesOf);
});
