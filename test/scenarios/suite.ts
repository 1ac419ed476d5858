import { beforeAll, expect, test } from "@jest/globals";
import { faultsOf, type Takes } from "./judge.js";
import { titleOf, type Case } from "./scenario.js";

const BATCH_TIMEOUT_MS = 2 * 60 * 60_000;

/**
 * Declares a test for each case, all fed by one call of `run`. Gives access to the results, for
 * tests about the cases as a whole.
 */
export function testCases(
  cases: Case[],
  run: () => Promise<Map<string, Takes>>,
): (scenario: Case) => Takes {
  let results = new Map<string, Takes>();
  const takesOf = ({ slug }: Case) => results.get(slug) ?? {};
  if (cases.length === 0) {
    test.skip("no case here is selected", () => undefined);
    return takesOf;
  }
  beforeAll(async () => {
    results = await run();
  }, BATCH_TIMEOUT_MS);
  for (const scenario of cases) {
    const declare = scenario.knownLimit ? test.failing : test;
    for (const probe of scenario.differs ? Object.keys(scenario.differs) : [undefined]) {
      declare(titleOf(scenario, probe && `${scenario.change}: ${probe}`), () => {
        expect(faultsOf(scenario, takesOf(scenario), probe)).toEqual([]);
      });
    }
  }
  return takesOf;
}
