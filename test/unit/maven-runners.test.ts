import { expect, test } from "@jest/globals";

import type { Element, MavenModule } from "../../harness/project/build/maven/description.js";
import { classPattern, runnersOf } from "../../harness/project/build/maven/runners.js";

type Xml = { [name: string]: string | string[] | Xml };

function element(name: string, content: Xml[string]): Element {
  if (typeof content === "string") return { name, value: content, children: [] };
  const children = Object.entries(content).map(([key, one]) => element(key, one));
  return { name, value: "", children };
}

function runnerOf(plugin: string, configuration: Xml, properties: Record<string, string> = {}) {
  const execution = {
    plugin,
    phase: "",
    goals: ["test"],
    configuration: element("", configuration),
  };
  const module = { folder: "/p", properties, executions: [execution] } as MavenModule;
  const maven = {
    modules: [],
    javaVersion: "17",
    javaOptions: ["-Xmx3g", "-Dmaven.home=/m"],
    userProperties: {},
  };
  const [runner] = runnersOf(module, maven);
  if (runner === undefined) throw new Error(`${plugin} runs no tests.`);
  return runner;
}

const surefire = runnerOf.bind(null, "maven-surefire-plugin");
const scalaTest = runnerOf.bind(null, "scalatest-maven-plugin");
const CLASSES = ["a.OneTest", "a.b.TwoSuite", "a.TestThree", "c.Helper"];

test.each([
  ["**/*Suite.java", ["a.b.TwoSuite"]],
  ["**/*Suite.*", ["a.b.TwoSuite"]],
  ["OneTest", ["a.OneTest"]],
  ["OneTest#adds*", ["a.OneTest"]],
  ["a/*.java", ["a.OneTest", "a.TestThree"]],
  ["a.b.T??Suite", ["a.b.TwoSuite"]],
  ["a/**", ["a.OneTest", "a.b.TwoSuite", "a.TestThree"]],
  ["%regex[.*(One|Two).*]", ["a.OneTest", "a.b.TwoSuite"]],
])("Surefire's pattern %s finds %j", (pattern, expected) => {
  expect(CLASSES.filter(classPattern(pattern))).toEqual(expected);
});

test.each([
  ["Surefire's defaults", surefire({}), ["a.OneTest", "a.TestThree"]],
  [
    "includes and excludes",
    surefire({ includes: ["a/**"], excludes: ["*Three"] }),
    ["a.OneTest", "a.b.TwoSuite"],
  ],
  [
    "-Dtest, which beats both",
    surefire({ excludes: ["*Suite"] }, { test: "T*, !*Three" }),
    ["a.b.TwoSuite"],
  ],
  ["ScalaTest's defaults", scalaTest({}), CLASSES],
  ["-Dsuites", scalaTest({}, { suites: "a.OneTest, c.Helper" }), ["a.OneTest", "c.Helper"]],
  ["membersOnlySuites", scalaTest({ membersOnlySuites: "a" }), ["a.OneTest", "a.TestThree"]],
  [
    "wildcardSuites and suffixes",
    scalaTest({ wildcardSuites: "a", suffixes: "Suite|Spec" }),
    ["a.b.TwoSuite"],
  ],
])("N28 classes are chosen by %s", (_, runner, expected) => {
  expect(CLASSES.filter((name) => runner.selects(name))).toEqual(expected);
});

test("N28 the pom beats a property, as it does in Maven", () => {
  expect(surefire({}, { skipTests: "true" }).isSkipped).toBe(true);
  expect(surefire({ skipTests: "false" }, { skipTests: "true" }).isSkipped).toBe(false);
  expect(scalaTest({}, { "maven.test.skip": "true" }).isSkipped).toBe(true);
});

test("N28 argLine takes in what another plugin set during the build", () => {
  const { how } = scalaTest(
    { argLine: "@{argLine} @{unset} -Xmx1g" },
    { argLine: "-javaagent:j.jar" },
  );
  expect(how.javaOptions).toEqual(["-javaagent:j.jar", "-Xmx1g", "-Dbasedir=/p"]);
});

test("N28 tests that are not forked get the options of Maven's own JVM", () => {
  const { how } = surefire({ forkCount: "0", argLine: "-Xmx1g", enableAssertions: "false" });
  expect(how.javaOptions).toEqual(["-Xmx3g", "-Dbasedir=/p"]);
});

test("N28 ScalaTest gets its config map and test names", () => {
  const { how } = scalaTest({ config: "a=1,b=2" }, { suites: "a.OneTest @adds up" });
  expect(how.frameworks?.arguments[0]?.args).toEqual([
    ...["--include-hidden", "a.OneTest"],
    ...["-Da=1", "-Db=2", "-t", "adds up"],
  ]);
});
