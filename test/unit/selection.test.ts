import { expect, test } from "@jest/globals";

import { candidates, matches, widest } from "../../harness/features/run/selection/patterns.js";
import { scopeOf } from "../../harness/features/run/selection/scope.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import { makeProject } from "../support/harness.js";

const suite = { name: "shop.CartSuite", file: "src/test/scala/shop/Suites.scala" };
const module = { name: "tests/test_cart.py", file: "tests/test_cart.py" };
const containers = [suite, module];
const SCALA_ID = "shop.CartSuite::adds (a + b) items";
const PYTHON_ID = "tests/test_cart.py::TestCart::test_adds[1-2]";

test.each([
  [SCALA_ID, [SCALA_ID]],
  ["CartSuite", [SCALA_ID]],
  ["shop", [SCALA_ID]],
  ["Suites.scala", [SCALA_ID]],
  ["src/test/scala/shop/Suites.scala", [SCALA_ID]],
  ["*(a + b)*", [SCALA_ID]],
  [PYTHON_ID, [PYTHON_ID]],
  ["test_cart", [PYTHON_ID]],
  ["./tests/test_cart.py", [PYTHON_ID]],
  ["tests/", [PYTHON_ID]],
  ["test_cart::TestCart", [PYTHON_ID]],
  ["test_adds", [PYTHON_ID]],
  ["*adds*", [SCALA_ID, PYTHON_ID]],
  ["Cart", []],
  ["test_add", []],
  ["test", []],
])("the pattern %s selects %j", (pattern, expected) => {
  expect([SCALA_ID, PYTHON_ID].filter(matches(pattern, containers))).toEqual(expected);
});

test.each([
  [["CartSuite::adds*"], [suite]],
  [["test_cart.py"], [module]],
  [["TestCart::test_adds"], undefined],
  [["CartSuite", "test_adds"], undefined],
  [["*Cart*"], undefined],
])("%j loads only %j, or else everything", (patterns, expected) => {
  expect(candidates(patterns, containers)).toEqual(expected);
});

test.each([
  ["tests/etl", ["tests/etl"]],
  ["etl", ["tests/etl"]],
  ["test_a.py", ["tests/etl/test_a.py", "tests/etl/old/test_a.py"]],
])("for the pattern %s, pytest is given %j", (pattern, expected) => {
  expect(widest(["tests/etl/test_a.py", "tests/etl/old/test_a.py"], [pattern])).toEqual(expected);
});

test("pytest is given every named path but the JVM's, whatever its files are called", async () => {
  const files = ["tests/test_a.py", "checks/check_b.py", "README.md", "src/test/scala/S.scala"];
  const project = await makeProject(Object.fromEntries(files.map((file) => [file, ""])));
  const paths = ["tests", "checks", "README.md", "src"].map((name) => `${project}/${name}`);
  const { pythonPaths } = scopeOf(await resolveSettings({ project }, {}), paths);
  expect(pythonPaths).toEqual(paths.slice(0, 3));
});

test.each([
  ["of a script", true, "scripts/test_bot.py", "def test_bot(): pass"],
  ["that import PySpark", false, "python/test_job.py", "import pyspark"],
  ["that take our fixture", false, "python/test_job.py", "def test_job(spark): pass"],
  ["at the top", false, "tests/test_job.py", "def test_job(): pass"],
])("beside a Maven build, Python tests %s are set aside: %s", async (_, isAside, file, text) => {
  const build = { "pom.xml": "<project/>", "src/test/scala/S.scala": "" };
  const project = await makeProject({ ...build, [file]: text });
  expect(scopeOf(await resolveSettings({ project }, {}), []).isPythonAside).toBe(isAside);
});
