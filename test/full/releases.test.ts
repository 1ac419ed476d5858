import { describe, test } from "@jest/globals";

import { runCases, type Launch } from "../scenarios/batch.js";
import { environmentOf, olderSpark, withScala } from "../scenarios/provision.js";
import { expand, type Row } from "../scenarios/scenario.js";
import { select } from "../scenarios/selection.js";
import { testCases } from "../scenarios/suite.js";

type Probes = { scala?: string; python?: string };

/** Runs the same project under two releases of something, and then under the second again. */
function release(what: string, probes: Probes, launches: () => Promise<[Launch, Launch]>) {
  const differs = (probe: string) => ({ [`another ${what}`]: probe });
  const row: Row = {
    id: "K36",
    change: "a release",
    expect: "miss",
    sameRows: true,
    ...(probes.scala && { scala: { fn: "x => x + 1", differs: differs(probes.scala) } }),
    ...(probes.python && { python: { fn: "lambda x: x + 1", differs: differs(probes.python) } }),
  };
  describe(what, () => {
    const cases = select(expand([row]));
    testCases(cases, async () => {
      const [first, second] = await launches();
      return runCases(cases, { again: true, launch: (run) => (run === "before" ? first : second) });
    });
  });
}

/** A JDK or a Python cannot be installed portably, so a variable has to name one. */
function given(variable: string, body: (value: string) => void) {
  const value = process.env[variable];
  if (value) return body(value);
  (process.env.CI ? test : test.skip)(`K36 needs ${variable}`, () => {
    throw new Error(`${variable} is not set, and CI may not skip these tests.`);
  });
}

release("Spark", { scala: "spark.version", python: "spark.version" }, async () => [
  {},
  { env: { SPARK_HOME: await olderSpark() } },
]);

release("Scala", { scala: "scala.util.Properties.versionNumberString" }, async () => {
  const spark = await olderSpark();
  return [
    { env: { SPARK_HOME: spark } },
    { env: { SPARK_HOME: await withScala(spark, "2.13.18") } },
  ];
});

given("HARNESS_TEST_OTHER_JAVA_HOME", (home) => {
  const scala = `sys.props("java.version")`;
  const python = `sc._jvm.System.getProperty("java.version")`;
  release("JDK", { scala, python }, async () => [{}, { env: { JAVA_HOME: home } }]);
});

given("HARNESS_TEST_OTHER_PYTHON", (python) => {
  release("Python", { python: "sc.pythonVer" }, async () => [
    {},
    { env: { HARNESS_PYTHON: await environmentOf(python) } },
  ]);
});
