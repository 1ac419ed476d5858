import type { Argv, CommandModule } from "yargs";

import type { Given } from "../project/settings/flag-values.js";
import { printAnswer } from "./output.js";

export const driverCommand: CommandModule = {
  command: "driver",
  describe: "Look after the warm driver and compiler",
  builder: (parser) =>
    parser
      .option("all", { type: "boolean", describe: "Those of all your projects" })
      .command("status", "Show what is running, what it uses and when it expires", usage, status)
      .command("stop", "End them, and give their cluster cores back", stopUsage, stop)
      .demandCommand(1, "Name one of status and stop")
      .example("$0 driver status", "See this project's warm driver"),
  handler: () => undefined,
};

function usage(parser: Argv): Argv {
  return parser.example("$0 driver status --all", "See those of every project");
}

function stopUsage(parser: Argv): Argv {
  return parser
    .option("force", { type: "boolean", describe: "Also end one that a command is using" })
    .example("$0 driver stop", "Have the next run start afresh");
}

async function status(argv: Given): Promise<void> {
  const { driverStatus } = await import("../features/driver/index.js");
  printAnswer(argv, await driverStatus(argv));
}

async function stop(argv: Given): Promise<void> {
  const { stopDrivers } = await import("../features/driver/index.js");
  printAnswer(argv, await stopDrivers(argv));
}
