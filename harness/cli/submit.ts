import type { CommandModule } from "yargs";

import type { Given } from "../project/settings/flag-values.js";
import { passedThrough } from "./arguments.js";
import { driverOptions, stepOptions } from "./options.js";

export const submitCommand: CommandModule = {
  command: "submit <job>",
  describe: "Run one job, with checkpoints",
  builder: (parser) =>
    parser
      .positional("job", {
        type: "string",
        describe: "A script.py, or a main class by its full name",
      })
      .options({ ...driverOptions, ...stepOptions })
      .example("$0 submit count.py -- book.txt", "Run a script with an argument")
      .example("$0 submit example.WordCount", "Compile src/main and run a class"),
  handler: submit,
};

async function submit(argv: Given): Promise<void> {
  const [{ runCommand }, { submitJob }] = await Promise.all([
    import("./run-command.js"),
    import("../features/run/job.js"),
  ]);
  const request = { target: String(argv.job), args: passedThrough(argv) };
  await runCommand(argv, (options) => submitJob(options, request));
}
