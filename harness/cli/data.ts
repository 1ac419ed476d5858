import type { Argv, CommandModule } from "yargs";

import type { DataAnswer } from "../features/data/index.js";
import { lastOf } from "../project/flag-values.js";
import { usageError } from "../protocol/errors.js";
import { dataStoreOptions, passedThrough } from "./options.js";
import { printJson } from "./output.js";

type Arguments = Record<string, unknown>;

export const dataCommand: CommandModule = {
  command: "data",
  describe: "Look after the declared data that runs have uploaded to a cluster",
  builder: (parser) =>
    parser
      .options(dataStoreOptions)
      .command("list", "List the uploads, most recently used first", listUsage, list)
      .command("gc", "Remove the uploads that no run has used lately", gcUsage, collect)
      .demandCommand(1, "Name list or gc")
      .example("$0 data list", "See what is uploaded"),
  handler: () => undefined,
};

function listUsage(parser: Argv): Argv {
  return parser.example("$0 data list --data-store s3a://team/data", "List another store");
}

function gcUsage(parser: Argv): Argv {
  const describe = "Remove uploads unused for longer (default: 30d)";
  return parser
    .option("max-age", { type: "string", requiresArg: true, describe })
    .example("$0 data gc --max-age 7d", "Keep what was used in the last week");
}

async function list(argv: Arguments): Promise<void> {
  const { listData } = await import("../features/data/index.js");
  print(argv, await listData(argv));
}

async function collect(argv: Arguments): Promise<void> {
  if (passedThrough(argv).length > 0) {
    throw usageError("BAD_USAGE", 'data gc takes nothing after "--". Remove it.');
  }
  const { parseMaxAge } = await import("../features/checkpoints/limits.js");
  const { collectData } = await import("../features/data/index.js");
  const age = lastOf(argv.maxAge);
  print(argv, await collectData(argv, age === undefined ? undefined : parseMaxAge(age)));
}

function print(argv: Arguments, { document, lines }: DataAnswer): void {
  if (argv.json) printJson(document);
  else process.stdout.write(`${lines.join("\n")}\n`);
}
