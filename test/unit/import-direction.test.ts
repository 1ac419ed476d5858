import path from "node:path";

import { expect, test } from "@jest/globals";
import { Linter, type Rule } from "eslint";

import { REPOSITORY } from "../support/harness.js";

test.each([
  ["project/tools.js", 'import "../driver/launch.js";', 1],
  ["store/gc.js", 'export * from "../driver/launch.js";', 1],
  ["features/run/run.js", 'await import("../init/init.js");', 1],
  ["features/run/run.js", 'import "./tally.js"; import "../../driver/launch.js";', 0],
])("in %s, %s has %i faults", async (file, source, faults) => {
  const script = path.join(REPOSITORY, "scripts", "import-direction.js");
  const { importDirection } = (await import(script)) as { importDirection: Rule.RuleModule };
  const messages = new Linter({ cwd: REPOSITORY }).verify(
    source,
    { plugins: { layers: { rules: { importDirection } } }, rules: { "layers/importDirection": 2 } },
    path.join(REPOSITORY, "harness", file),
  );
  expect(messages.map(({ messageId }) => messageId)).toEqual(Array(faults).fill("wrongWay"));
});
