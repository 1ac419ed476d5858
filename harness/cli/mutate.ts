import type { CommandModule } from "yargs";

import { EMBEDDED_MASTER, hostedOptions, reworded, shared, valued } from "./options.js";

export const mutateCommand: CommandModule = {
  command: "mutate [path..]",
  describe: "Put faults into the code, and show those that no test notices",
  builder: (parser) =>
    parser
      .positional("path", { type: "string", array: true, describe: "Sources to mutate" })
      .options({
        operators: valued("Keep to these operators, such as UTD,JTR (default: all)"),
        rules: valued("The reduction rules to apply, such as R1,R4 (default: R1 to R6)"),
        reduce: {
          type: "boolean",
          describe: "Leave out redundant mutants (default: on; or --no-reduce)",
        },
        mutant: valued("Run just the mutant with this id; may be repeated"),
        alive: { type: "boolean", describe: "Keep to mutants that no earlier run has killed" },
        since: valued("Keep to lines and tests that differ from this git revision"),
        reuse: {
          type: "boolean",
          describe: "Reuse verdicts that still hold (default: on; or --no-reuse)",
        },
        "full-matrix": { type: "boolean", describe: "Run on after a kill, for the killed ratio" },
        threshold: valued("Exit with 1 if the score is below this percentage"),
        list: {
          type: "boolean",
          describe: "Show the mutants and run none; the tests run once, unmutated",
        },
        equivalent: valued("Mark the mutant with this id as one that no test can kill"),
        reason: valued("Why it is equivalent"),
        out: valued("The folder for the reports (default: .harness/mutate/report)"),
        ...hostedOptions,
        ...shared("data", "store"),
        ...reworded({
          master: EMBEDDED_MASTER,
          checkpoints: "How checkpoints are used: on, off (default: on)",
          timeout: "Seconds that one test may take (default: by the unmutated run)",
        }),
      })
      .example("$0 mutate", "Try every mutant")
      .example("$0 mutate --since main --threshold 80", "Check the tests of a branch")
      .example("$0 mutate --alive", "Try the survivors again, after adding a test"),
  handler: async (argv) => (await import("./mutate-command.js")).runMutate(argv),
};
