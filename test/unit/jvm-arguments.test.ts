import { expect, test } from "@jest/globals";

import { jvmArguments } from "../../harness/features/run/selection/jvm-arguments.js";
import { missingParts } from "../../harness/project/shim/runner.js";
import { testFrameworks } from "../../harness/project/shim/test-frameworks.js";
import type { FrameworkOptions } from "../../harness/protocol/plan.js";

const SCALATEST = "/m2/scalatest-core_2.13-3.2.19.jar";
const JUNIT = "/m2/junit-4.13.2.jar";
const SPECS2 = "/m2/specs2-core_2.13-4.20.9.jar";

function plans(args: string[], jars: string[], build: Partial<FrameworkOptions> = {}) {
  const options = { classes: [], arguments: [], includeTags: [], excludeTags: [], ...build };
  return jvmArguments(args, jars, options).adapters.frameworks;
}

test.each([
  ["scalatest_2.12-3.0.8.jar", "scalatest"],
  ["scalatest-core_2.13-3.2.19.jar", "scalatest"],
  ["scalatest-core_3-3.2.19.jar", "sbt"],
  ["specs2-core_2.12-3.9.5.jar", "sbt"],
  ["zio-test-sbt_2.13-2.1.0.jar", "sbt"],
  ["junit-4.12.jar", "junit4"],
  ["junit-3.8.1.jar", "junit4"],
  ["junit-4.4.jar", undefined],
  ["junit-jupiter-api-6.0.3.jar", "platform"],
  ["scalatest-compatible-3.2.19.jar", undefined],
  ["junit-interface-0.13.3.jar", undefined],
])("%s is run by the adapter %s", (jar, adapter) => {
  expect(testFrameworks([`/m2/${jar}`])[0]?.adapter).toBe(adapter);
});

test("asks for the launcher and the engine in the project's own versions of JUnit", () => {
  const jars = ["/m2/junit-jupiter-api-5.9.3.jar", "/m2/junit-platform-commons-1.9.3.jar"];
  expect(missingParts(jars, ["platform"])).toEqual([
    "org.junit.platform:junit-platform-launcher:1.9.3",
    "org.junit.jupiter:junit-jupiter-engine:5.9.3",
  ]);
  const whole = [...jars, "junit-platform-launcher-1.9.3.jar", "junit-jupiter-engine-5.9.3.jar"];
  expect(missingParts(whole, ["platform"])).toEqual([]);
});

test("ScalaTest's arguments become tags, filters and its config map", () => {
  const [plan] = plans(["-n", "a b", "-l", "c", "-Dk=v=w", "-z", "(a + b)"], [SCALATEST]);
  expect(plan).toMatchObject({ includeTags: ["a", "b"], excludeTags: ["c"], config: ["k=v=w"] });
  expect("shop.CartSuite::adds (a + b) items").toMatch(new RegExp(plan?.filters[0] ?? "^$"));
});

test.each([[["-k", "x"]], [["-n"]], [["-u", "reports"]]])("refuses %j after --", (args) => {
  expect(() => plans(args, [SCALATEST])).toThrow(`ScalaTest cannot be given "${args[0]}"`);
});

test("a flag's value is not taken for another framework's filter", () => {
  expect(plans(["exclude", "slow", "-l", "db"], [SCALATEST, SPECS2, JUNIT])).toMatchObject([
    { excludeTags: ["db"] },
    { args: ["exclude", "slow"] },
    { filters: [], excludeTags: [] },
  ]);
});

test("a JUnit glob matches class and method as under sbt", () => {
  const filter = new RegExp(plans(["*.CartTest.adds*"], [JUNIT])[0]?.filters[0] ?? "");
  const ids = ["shop.CartTest::addsTwo", "shop.CartTest::removes"];
  expect(ids.filter((id) => filter.test(id))).toEqual(["shop.CartTest::addsTwo"]);
});

test("a build's arguments reach their framework, and those without effect are noted", () => {
  const args = ["-oDF", "-u", "reports", "-W", "120", "60", "-l", "slow"];
  const build = { arguments: [{ framework: "org.scalatest.tools.Framework", args }] };
  expect(plans([], [SCALATEST, JUNIT], build)).toMatchObject([
    { excludeTags: ["slow"], ignored: ["-W 120 60"] },
    { excludeTags: [], ignored: [], filters: [] },
  ]);
});

test("a framework that only the build knows goes first and gets every argument", () => {
  const classes = ["org.scalatest.tools.Framework", "my.Framework"];
  expect(plans(["--seed", "3"], [SCALATEST], { classes })).toMatchObject([
    { frameworkClass: "my.Framework", args: ["--seed", "3"] },
    { name: "ScalaTest" },
  ]);
});

test("test classes without a framework are a broken environment", () => {
  expect(() => plans([], ["/m2/guava-33.jar"])).toThrow(/no test framework on their class path/);
});

test("an argument for another module's framework is not refused", () => {
  const { adapters } = jvmArguments(["-l", "slow"], [JUNIT], undefined, [{ jars: [SCALATEST] }]);
  expect(adapters).toMatchObject({
    frameworks: [{ name: "JUnit 4", excludeTags: [], filters: [] }],
    asked: [{ text: "-l slow", of: ["ScalaTest"] }],
  });
});
