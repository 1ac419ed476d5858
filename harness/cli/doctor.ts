import type { CommandModule } from "yargs";

import type { Given } from "../project/settings/flag-values.js";
import { interruptible } from "./interrupt.js";
import { shared } from "./options.js";
import { printAnswer } from "./output.js";

export const doctorCommand: CommandModule = {
  command: "doctor",
  describe: "Check Java, Python, Spark, the master and the store",
  builder: (parser) =>
    parser
      .options(shared("python", "conf", "master", "deploy-mode", "staging-store"))
      .options(shared("store", "read-store", "build", "class-path"))
      .example("$0 doctor", "Show what a run here would use")
      .example("$0 doctor --master spark://host:7077", "Also check that a master answers")
      .example("$0 doctor --store s3a://team/checkpoints", "Also check that a store answers"),
  handler: run,
};

async function run(argv: Given): Promise<void> {
  const { env } = process;
  const { resolveSettings } = await import("../project/settings/index.js");
  const { doctor } = await import("../features/doctor/index.js");
  const { colorsFor } = await import("../report/screen.js");
  const settings = await resolveSettings(argv);
  const setup = { env, progress() {}, warn() {} };
  const colors = colorsFor(process.stdout, env);
  printAnswer(
    argv,
    await interruptible((signal) => doctor({ ...setup, signal }, settings, colors)),
  );
}
