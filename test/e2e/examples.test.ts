import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import {
  expectComputed,
  expectRestored,
  KNOWN_LINES,
  realInputs,
  runExample,
  type Example,
} from "../support/examples.js";
import { copyExample } from "../support/fixtures.js";
import { describeWithData, makeProject } from "../support/harness.js";
import { startStandalone } from "../support/clusters/standalone.js";

const MARKS = { scala: { generated: 6, real: 4 }, pyspark: { generated: 2, real: 2 } };
const EXAMPLES = ["scala", "pyspark"] as const;

describeWithData("the examples, on War and Peace and wiki-Vote", (shared) => {
  const env = realInputs(shared);
  const projects = {} as Record<Example, string>;
  beforeAll(async () => {
    for (const example of EXAMPLES) projects[example] = await copyExample(example);
  });

  test.each(EXAMPLES)("%s gives the known answers, then restores them", async (example) => {
    const { generated, real } = MARKS[example];
    const first = await runExample(projects[example], ["test-on-cluster"], env);
    expectComputed(first, generated + real, KNOWN_LINES[example]);
    expect(first.executors).toEqual(["driver"]);
    const second = await runExample(projects[example], ["test-on-cluster"], env);
    expectRestored(second, first, KNOWN_LINES[example]);
  });

  describe("with a master and a worker in processes of their own", () => {
    let cluster: Awaited<ReturnType<typeof startStandalone>>;
    beforeAll(async () => {
      cluster = await startStandalone();
    });
    afterAll(() => cluster?.stop());

    test.each(EXAMPLES)("%s gives the known answers", async (example) => {
      const flags = ["--master", cluster.master, "--store", await makeProject()];
      const run = () =>
        runExample(projects[example], ["test-only-on-cluster", "*_FILE*", ...flags], env);
      const first = await run();
      expectComputed(first, MARKS[example].real, KNOWN_LINES[example]);
      expect(first.executors).toEqual(["0"]);
      if (process.env.HARNESS_TEST_FULL) expectRestored(await run(), first, KNOWN_LINES[example]);
    });
  });
});
