import type { CommandModule } from "yargs";

import { FACTORS } from "../protocol/choices.js";
import {
  EMBEDDED_MASTER,
  hostedOptions,
  reworded,
  shared,
  testOptions,
  valued,
} from "./options.js";

const IGNORED = "Ignored: these runs use no checkpoints";

export const flakyCommand: CommandModule = {
  command: "flaky [pattern..]",
  describe: "Find the tests that pass by luck, and what they depend on",
  builder: (parser) =>
    parser
      .positional("pattern", { type: "string", array: true, describe: "Keep to these tests" })
      .options({
        vary: valued("Keep to this factor, or to FACTOR=VALUE; may be repeated"),
        skip: valued("Leave this factor out; may be repeated"),
        replay: valued("Just run the test with this id, as --vary says; may be repeated"),
        repeat: valued("Runs with nothing varied (default: 2), or tries of a replay (default: 1)"),
        "keep-leaks": testOptions["keep-leaks"],
        ...hostedOptions,
        ...shared("data", "timeout"),
        ...reworded({
          master: EMBEDDED_MASTER,
          "time-zone": "The zone of the runs that do not vary it (default: the machine's)",
          store: IGNORED,
          checkpoints: IGNORED,
          inject: IGNORED,
        }),
      })
      .epilogue(`Factors: ${FACTORS.join(", ")}`)
      .example("$0 flaky", "Try every factor on every test")
      .example("$0 flaky test_orders --vary row-order", "Try one factor on one file")
      .example("$0 flaky --vary time-zone=Asia/Tokyo", "Try a value of your own"),
  handler: async (argv) => (await import("./flaky-command.js")).runFlaky(argv),
};
