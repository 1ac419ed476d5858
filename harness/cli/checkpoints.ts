import type { Argv, CommandModule } from "yargs";

import type { actions } from "../features/checkpoints/index.js";
import { valuesOf, type Given } from "../project/settings/flag-values.js";
import { passedThrough, refusePassedThrough } from "./arguments.js";
import { dryRunOption, storeOptions, valued } from "./options.js";
import { printAnswer } from "./output.js";

const ENTRY = "A name, a site, or the first 4 or more digits of a key";
const entries = { type: "string", array: true, describe: `${ENTRY} (default: all)` } as const;

export const checkpointsCommand: CommandModule = {
  command: "checkpoints",
  describe: "Look after the checkpoint store; needs no JVM",
  builder: (parser) =>
    parser
      .options(storeOptions)
      .command("list", "List the entries, most recently used first", listUsage, run("list"))
      .command("show <entry>", "Print an entry's facts, schema and rows", showUsage, run("show"))
      .command("explain [entry]", "Say what made an entry miss", explainUsage, run("explain"))
      .command("verify [entries..]", "Check every byte of the entries", verifyUsage, run("verify"))
      .command("gc", "Remove debris, and entries over an age or size", gcUsage, run("gc"))
      .command("clear [entries..]", "Remove some entries, or all", clearUsage, run("clear"))
      .demandCommand(1, "Name one of list, show, explain, verify, gc and clear")
      .example("$0 checkpoints list", "See what is stored")
      .example("$0 checkpoints explain counts", 'See why "counts" missed'),
  handler: () => undefined,
};

function listUsage(parser: Argv): Argv {
  return parser.example("$0 checkpoints list --store /data/store", "List another store");
}

function showUsage(parser: Argv): Argv {
  return parser
    .positional("entry", { type: "string", describe: `${ENTRY}; or a Parquet or Avro file` })
    .option("limit", valued("How many rows to print (default: 20)"))
    .example("$0 checkpoints show counts --limit 5", 'The first rows of "counts"')
    .example("$0 checkpoints show out/part-0.parquet", "The rows of a plain file");
}

function explainUsage(parser: Argv): Argv {
  return parser
    .positional("entry", { type: "string", describe: `${ENTRY} (default: the last stored)` })
    .option("against", valued("The entry to compare with (default: the nearest)"))
    .example("$0 checkpoints explain counts", "What changed since the entry before it");
}

function verifyUsage(parser: Argv): Argv {
  return parser
    .positional("entries", entries)
    .example("$0 checkpoints verify", "Exit with 1 if anything is damaged");
}

function gcUsage(parser: Argv): Argv {
  return parser
    .option("max-age", valued("Remove entries unused for longer, such as 7d"))
    .option("max-size", valued("Shrink the store to this (default: storeMaxSize, or 10GB)"))
    .options(dryRunOption)
    .example("$0 checkpoints gc --max-age 7d --max-size 2GB --dry-run", "See what would go");
}

function clearUsage(parser: Argv): Argv {
  return parser
    .positional("entries", entries)
    .options(dryRunOption)
    .example("$0 checkpoints clear", "Empty the store")
    .example("$0 checkpoints clear counts", 'Remove every entry named "counts"');
}

function run(action: keyof typeof actions): (argv: Given) => Promise<void> {
  return async (argv) => {
    const feature = await import("../features/checkpoints/index.js");
    if (action !== "clear" && action !== "verify") refusePassedThrough(argv, "checkpoints", action);
    const entries = [...valuesOf(argv.entries), ...passedThrough(argv)];
    printAnswer(argv, await feature.actions[action]({ ...argv, entries }));
  };
}
