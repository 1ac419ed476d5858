import yargs, { type Argv } from "yargs";

import { packageVersion } from "../project/package.js";
import { toHarnessError } from "../protocol/errors.js";
import { ownOf, withJoinedValues } from "./arguments.js";
import { benchCommand } from "./bench.js";
import { checkpointsCommand } from "./checkpoints.js";
import { clusterCommand } from "./cluster.js";
import { withCompletion } from "./completion.js";
import { dataCommand } from "./data.js";
import { doctorCommand } from "./doctor.js";
import { driverCommand } from "./driver.js";
import { flakyCommand } from "./flaky.js";
import { generateCommand } from "./generate.js";
import { initCommand } from "./init.js";
import { libraryCommand } from "./library.js";
import { mutateCommand } from "./mutate.js";
import { globalOptions } from "./options.js";
import { printError } from "./output.js";
import { prefetchCommand } from "./prefetch.js";
import { reportCommand } from "./report.js";
import { submitCommand } from "./submit.js";
import { testCommand, testOnlyCommand, testQuickCommand } from "./test.js";
import { explainUsage, type Vocabulary } from "./usage.js";

/**
 * A command's file holds its flags and loads its feature only when it runs, so that starting is
 * quick. A handler sets `process.exitCode`, or throws a `HarnessError`.
 */
function withCommands(parser: Argv): Argv {
  return parser
    .command(testCommand)
    .command(testOnlyCommand)
    .command(testQuickCommand)
    .command(submitCommand)
    .command(prefetchCommand)
    .command(reportCommand)
    .command(checkpointsCommand)
    .command(benchCommand)
    .command(mutateCommand)
    .command(generateCommand)
    .command(flakyCommand)
    .command(dataCommand)
    .command(clusterCommand)
    .command(driverCommand)
    .command(initCommand)
    .command(libraryCommand)
    .command(doctorCommand);
}

export async function main(typed: string[]): Promise<void> {
  // A reader such as `head` may leave early, which is no reason to abandon a running driver.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  try {
    await parserOf(typed).parseAsync();
  } catch (thrown) {
    const [error, own] = [toHarnessError(thrown), ownOf(withJoinedValues(typed))];
    printError(error, own.includes("--json") || own.includes("--json=true"));
    process.exitCode = error.exitCode;
  }
}

export function parserOf(typed: string[]): Argv {
  const args = withJoinedValues(typed);
  const parser = yargs(args);
  // yargs lays out a command's help in case its handler asks for it. None does, and it takes long.
  internals(parser).getInternalMethods().getUsageInstance().cacheHelpMessage = () => undefined;
  const commands = vocabulary(
    withCompletion(withCommands(parser.options(globalOptions)), typed),
  ).commands;
  return parser
    .scriptName("harness")
    .usage("$0 <command>\n\nRuns Spark tests and jobs, with checkpoints that outlive the JVM.")
    .example("$0 test-on-cluster", "Run every test of the project in this folder")
    .locale("en")
    .parserConfiguration({
      "populate--": true,
      "dot-notation": false,
      "parse-numbers": false,
      "parse-positional-numbers": false,
    })
    .version(packageVersion())
    .alias("help", "h")
    .wrap(Math.min(100, process.stdout.columns || 100))
    .demandCommand(1, "Name a command, such as test-on-cluster")
    .strict()
    .exitProcess(false)
    .fail((complaint: string | null, error: Error | undefined) => {
      if (error && error.name !== "YError") throw error;
      const known = vocabulary(parser);
      known.commands.push(...commands);
      throw explainUsage(complaint ?? error?.message ?? "Wrong usage", ownOf(args), known);
    });
}

/** What yargs' types omit. */
interface Internals {
  getOptions(): { key: Record<string, boolean> };
  getInternalMethods(): {
    getCommandInstance(): { getCommands(): string[] };
    getUsageInstance(): { cacheHelpMessage(): void };
  };
}

function internals(parser: Argv): Internals {
  return parser as unknown as Internals;
}

/** The words that the parser accepts at the command it has reached. */
function vocabulary(parser: Argv): Vocabulary {
  const inner = internals(parser);
  return {
    commands: inner.getInternalMethods().getCommandInstance().getCommands(),
    flags: Object.keys(inner.getOptions().key),
  };
}
