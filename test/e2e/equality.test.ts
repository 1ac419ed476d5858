import { test } from "@jest/globals";

import { expectPythonToPass, expectScalaToPass } from "../support/equality.js";
import { testSpark } from "../support/clusters/standalone.js";

test("Scala's assertions give the vectors' verdicts and messages", () => expectScalaToPass());

test("Python's assertions give the vectors' verdicts and messages, under plain pytest", async () =>
  expectPythonToPass({ SPARK_HOME: (await testSpark()).home }));
