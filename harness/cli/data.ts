import type { Argv, CommandModule } from "yargs";

import type { Given } from "../project/settings/flag-values.js";
import { refusePassedThrough } from "./arguments.js";
import { dryRunOption, reworded, shared, storeOptions, valued } from "./options.js";
import { printAnswer } from "./output.js";

export const dataCommand: CommandModule = {
  command: "data",
  describe: "Look after the declared data that runs have uploaded to a cluster",
  builder: (parser) =>
    parser
      .options({
        ...shared("data-store"),
        ...reworded({
          master: "The cluster whose data store is meant (default: yours, if it is up)",
        }),
        ...storeOptions,
      })
      .command("list", "List the uploads, most recently used first", listUsage, list)
      .command("gc", "Remove the uploads that no run has used lately", gcUsage, collect)
      .demandCommand(1, "Name one of list and gc")
      .example("$0 data list", "See what is uploaded"),
  handler: () => undefined,
};

function listUsage(parser: Argv): Argv {
  return parser.example("$0 data list --data-store s3a://team/data", "List another store");
}

function gcUsage(parser: Argv): Argv {
  return parser
    .option("max-age", valued("Remove uploads unused for longer (default: 30d)"))
    .options(dryRunOption)
    .example("$0 data gc --max-age 7d", "Keep what was used in the last week");
}

async function list(argv: Given): Promise<void> {
  const { listData } = await import("../features/data/index.js");
  printAnswer(argv, await listData(argv));
}

async function collect(argv: Given): Promise<void> {
  refusePassedThrough(argv, "data", "gc");
  const { collectData } = await import("../features/data/index.js");
  printAnswer(argv, await collectData(argv));
}
