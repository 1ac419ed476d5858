import { testShimSuites } from "../scenarios/shim-suites.js";
import { testPython } from "../support/harness.js";

testShimSuites(
  async () => ({ HARNESS_PYTHON: testPython() }),
  process.env.HARNESS_TEST_PYSPARK_PATH,
);
