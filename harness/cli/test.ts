import type { CommandModule } from "yargs";

import type { TestRequest } from "../features/run/tests.js";
import type { Given } from "../project/settings/flag-values.js";
import { passedThrough } from "./arguments.js";
import { driverOptions, quickOptions, stepOptions, testOptions } from "./options.js";

export const testCommand: CommandModule = {
  command: "test-on-cluster [path..]",
  aliases: ["test"],
  describe: "Run the project's tests, or those under some paths",
  builder: (parser) =>
    parser
      .positional("path", { type: "string", array: true, describe: "Test files or folders" })
      .options({ ...driverOptions, ...stepOptions, ...testOptions })
      .example("$0 test-on-cluster", "Run every test on embedded Spark")
      .example("$0 test --master spark://host:7077", "Run them on a cluster")
      .example("$0 test tests/etl -- -k dedup", "Pass arguments to the test framework"),
  handler: (argv) => test(argv, { paths: (argv.path ?? []) as string[], patterns: [] }),
};

export const testOnlyCommand: CommandModule = {
  command: "test-only-on-cluster <pattern..>",
  describe: "Run the tests whose id matches a pattern",
  builder: (parser) =>
    parser
      .positional("pattern", {
        type: "string",
        array: true,
        describe: "A test's id, suite, file or name; * stands for any text",
      })
      .options({ ...driverOptions, ...stepOptions, ...testOptions })
      .example("$0 test-only-on-cluster WordCountSuite", "Run one suite")
      .example("$0 test-only-on-cluster '*top word*'", "Run tests by part of their name"),
  handler: (argv) => test(argv, { paths: [], patterns: argv.pattern as string[] }),
};

export const testQuickCommand: CommandModule = {
  command: "test-quick-on-cluster [pattern..]",
  describe: "Run the tests that failed, never ran or may be affected by a change",
  builder: (parser) =>
    parser
      .positional("pattern", { type: "string", array: true, describe: "Keep to these tests" })
      .options({ ...driverOptions, ...stepOptions, ...testOptions, ...quickOptions })
      .example("$0 test-quick-on-cluster", "Leave out the passes that still hold")
      .example("$0 test-quick-on-cluster --watch", "Do that again after each save"),
  handler: quick,
};

async function quick(argv: Given): Promise<void> {
  const request: TestRequest = {
    paths: [],
    patterns: (argv.pattern ?? []) as string[],
    frameworkArgs: passedThrough(argv),
    quick: true,
    explain: argv.explain === true,
  };
  if (argv.watch === true) return (await import("./watch.js")).watchTests(argv, request);
  const [{ runCommand }, { calmRun }] = await Promise.all([
    import("./run-command.js"),
    import("../features/run/quick/calm.js"),
  ]);
  await runCommand(argv, async (options) => {
    const record = calmRun(options, request);
    return record ?? (await import("../features/run/tests.js")).runTests(options, request);
  });
}

async function test(argv: Given, request: Omit<TestRequest, "frameworkArgs">): Promise<void> {
  const [{ runCommand }, { runTests }] = await Promise.all([
    import("./run-command.js"),
    import("../features/run/tests.js"),
  ]);
  const frameworkArgs = passedThrough(argv);
  await runCommand(argv, (options) => runTests(options, { ...request, frameworkArgs }));
}
