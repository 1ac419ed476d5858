import { describe } from "@jest/globals";

import { runCases } from "../scenarios/batch.js";
import { table } from "../scenarios/cases/index.js";
import { sparkLine } from "../scenarios/provision.js";
import { expand } from "../scenarios/scenario.js";
import { everyday, select } from "../scenarios/selection.js";
import { testCases } from "../scenarios/suite.js";
import { testShimSuites } from "../scenarios/shim-suites.js";

describe("checkpoint keys on Spark 3.5 and Scala 2.12", () => {
  const all = expand(table).filter(({ needsSpark4 }) => !needsSpark4);
  const cases = select(process.env.HARNESS_TEST_ROWS ? all : everyday(all));
  testCases(cases, async () => {
    const env = await sparkLine("3.5");
    return runCases(cases, { launch: () => ({ env }) });
  });
});

describe("on Spark 3.5 and Scala 2.12", () => testShimSuites(() => sparkLine("3.5")));
