import type { CommandModule } from "yargs";

import type { Given } from "../project/settings/flag-values.js";
import { LANGUAGES, type Language } from "../protocol/choices.js";
import { didYouMean } from "../protocol/suggest.js";
import { wrongUsage } from "../protocol/usage.js";
import { printAnswer } from "./output.js";

export const initCommand: CommandModule = {
  command: "init [language]",
  describe: "Add a working example and a config file; never overwrites",
  builder: (parser) =>
    parser
      .positional("language", {
        type: "string",
        describe: "scala or pyspark (default: scala in a Scala project or without Python)",
      })
      .example("$0 init pyspark", "Start a PySpark project here")
      .example("$0 init scala --project demo", "Start a Scala project in demo/"),
  handler: init,
};

async function init(argv: Given): Promise<void> {
  const { projectPath } = await import("../project/settings/index.js");
  const { scaffold } = await import("../features/init/index.js");
  const result = await scaffold(projectPath(argv), languageOf(argv.language), process.env);

  const place = result.project === process.cwd() ? "" : ` in ${result.project}`;
  const lines = [
    ...result.created.map((file) => `  created ${file}`),
    ...result.kept.map((file) => `  kept    ${file} (it was there already)`),
    `\nNext, run "harness test-on-cluster"${place} twice: a miss, then a hit.`,
  ];
  printAnswer(argv, { document: { schemaVersion: 1, status: "passed", ...result }, lines });
}

function languageOf(given: unknown): Language | undefined {
  if (given === undefined) return undefined;
  const word = String(given).toLowerCase();
  const language = LANGUAGES.find((name) => name === (word === "python" ? "pyspark" : word));
  if (language !== undefined) return language;
  const hint = didYouMean(word, LANGUAGES);
  throw wrongUsage("init", `There is no example for "${word}".${hint} Choose scala or pyspark.`);
}
