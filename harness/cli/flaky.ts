import type { CommandModule } from "yargs";

import { FACTORS } from "../protocol/choices.js";
import { buildOptions, driverOptions, storeOption, testOptions, valued } from "./options.js";

const { python, conf, data, timeout, warm } = driverOptions;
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
        master: valued("An embedded master, such as local[2] (default: local[*])"),
        ...buildOptions,
        ...{ python, conf, data, timeout, warm },
        "java-option": driverOptions["java-option"],
        "time-zone": valued("The zone of the runs that do not vary it (default: the machine's)"),
        "keep-leaks": testOptions["keep-leaks"],
        "idle-timeout": driverOptions["idle-timeout"],
        store: { ...storeOption.store, describe: IGNORED },
        checkpoints: valued(IGNORED),
        inject: { type: "boolean", describe: IGNORED },
      })
      .epilogue(`Factors: ${FACTORS.join(", ")}`)
      .example("$0 flaky", "Try every factor on every test")
      .example("$0 flaky test_orders --vary row-order", "Try one factor on one file")
      .example("$0 flaky --vary time-zone=Asia/Tokyo", "Try a value of your own"),
  handler: async (argv) => (await import("./flaky-command.js")).runFlaky(argv),
};
