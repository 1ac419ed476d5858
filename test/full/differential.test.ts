import { describe } from "@jest/globals";

import { runCases } from "../scenarios/batch.js";
import { randomPairs, testPairsBite } from "../scenarios/differential/pairs.js";
import type { Takes } from "../scenarios/judge.js";
import { expand } from "../scenarios/scenario.js";
import { select } from "../scenarios/selection.js";
import { testCases } from "../scenarios/suite.js";

const PAIRS = 1000;

/** Keeps a project within what the compiler and a driver handle with their default memory. */
const BATCH = 500;

describe("random pipelines against plain Spark", () => {
  const cases = select(expand(randomPairs(PAIRS)));
  const takesOf = testCases(cases, async () => {
    const results: [string, Takes][] = [];
    for (let start = 0; start < cases.length; start += BATCH) {
      results.push(...(await runCases(cases.slice(start, start + BATCH))));
    }
    return new Map(results);
  });
  if (cases.length === PAIRS) testPairsBite(cases, takesOf);
});
