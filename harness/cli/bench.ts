import type { CommandModule } from "yargs";

import { buildOptions, reworded, shared, valued } from "./options.js";

export const benchCommand: CommandModule = {
  command: "bench",
  describe: "Measure what checkpoints save, on the DTC paper's programs or with --project on yours",
  builder: (parser) =>
    parser
      .options({
        preset: valued("quick (the default, about five minutes), targets or nightly"),
        scale: valued("The inputs' size; 1 is 250 MB of text (default: the preset's)"),
        repeats: valued("How often each series is measured (default: 3)"),
        program: valued("Keep to these, such as wordcount-rdd,pi"),
        mechanism: valued("Keep to these of none, spark and dtc"),
        scenario: valued("Keep to consecutive or restart"),
        size: valued("Keep to these multiples of the input, such as 1,10"),
        "input-hashing": valued("Keep to on or off"),
        seed: valued("The seed of the made-up inputs (default: 1)"),
        text: valued("A real text for the word counts, plain or gzipped"),
        edges: valued("A real edge list for the graph programs, plain or gzipped"),
        baseline: valued("Exit with 1 if worse than this result: a file, an id, or last"),
        csv: valued("Also write the result to this CSV file"),
        fresh: { type: "boolean", describe: "Do not resume an interrupted run" },
        ...shared("python", "data", "conf", "java-option", "time-zone", "timeout"),
        ...shared("master", "keep-master", "deploy-mode", "staging-store", "data-store"),
        ...shared("startup-timeout", "store", "inject"),
        ...reworded({
          format: "Keep to these formats; with --project, use this one",
          hash: "Keep to these hashes; with --project, use this one",
        }),
        ...buildOptions,
      })
      .example("$0 bench", "Run the paper's programs on small inputs")
      .example("$0 bench --project .", "Time this project's tests with and without checkpoints")
      .example("$0 bench --preset nightly --baseline last", "Run the whole matrix, and compare"),
  handler: async (argv) => (await import("./bench-command.js")).bench(argv),
};
