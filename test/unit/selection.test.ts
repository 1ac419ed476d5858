import { expect, test } from "@jest/globals";

import { candidates, matches } from "../../harness/features/run/selection.js";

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
