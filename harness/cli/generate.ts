import type { CommandModule } from "yargs";

import { hostedOptions, reworded, shared, valued } from "./options.js";

export const generateCommand: CommandModule = {
  command: "generate <function>",
  describe: "Make a few rows that take every path of a function, and tests from them",
  builder: (parser) =>
    parser
      .positional("function", {
        type: "string",
        describe: "module:function, or package.Object.method",
      })
      .options({
        schema: valued("A parameter's columns, as [NAME=]DDL or a data file; may be repeated"),
        arg: valued("A plain parameter's value, as NAME=JSON; may be repeated"),
        bound: valued("The most rows in a group, and items in a collection (default: 2)"),
        "max-paths": valued("Stop looking after this many paths (default: 200)"),
        "solver-time": valued("Seconds after which to make do with the paths found (default: 60)"),
        coverage: valued("Say which paths real data takes, given as [NAME=]PATH; may be repeated"),
        minimize: valued("As --coverage, and pick the fewest rows that take the same paths"),
        "read-option": valued("For reading data, such as nullValue=NA; may be repeated"),
        out: valued("The folder for all files (default: beside the tests, and testdata/)"),
        force: { type: "boolean", describe: "Replace files that exist" },
        list: { type: "boolean", describe: "Show the paths, and write nothing" },
        ...hostedOptions,
        ...shared("master", "startup-timeout"),
        ...reworded({ timeout: "Seconds that the driver may take in all" }),
      })
      .example("$0 generate shop.Orders.byCountry", "Make data and a ScalaTest suite")
      .example(
        '$0 generate etl:clean --schema "id INT, name STRING"',
        "Make data and a pytest file",
      )
      .example("$0 generate etl:clean --minimize orders.csv", "Pick a few real rows"),
  handler: async (argv) => (await import("./generate-command.js")).runGenerate(argv),
};
