import type { Argv, CommandModule } from "yargs";

import { ExitCode } from "../protocol/errors.js";
import { printAnswer } from "./output.js";

type Arguments = Record<string, unknown>;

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

async function status(argv: Arguments): Promise<void> {
  const { driverStatus } = await import("../features/driver/index.js");
  printAnswer(argv, await driverStatus(argv));
}

async function stop(argv: Arguments): Promise<void> {
  const { stopDrivers } = await import("../features/driver/index.js");
  const answer = await stopDrivers(argv);
  printAnswer(argv, answer);
  const isLeft = answer.document.drivers.some(({ state }) => state !== "stopped");
  if (isLeft) process.exitCode = ExitCode.failed;
}
