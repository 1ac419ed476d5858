import type { CommandModule } from "yargs";

import { ExitCode } from "../protocol/errors.js";
import { maskDeep, secretMask } from "../protocol/secrets.js";
import { interruptible } from "./interrupt.js";
import { buildOptions, driverOptions, environmentOptions } from "./options.js";
import { printJson } from "./output.js";

export const doctorCommand: CommandModule = {
  command: "doctor",
  describe: "Check Java, Python, Spark, the master and the store",
  builder: (parser) =>
    parser
      .options({
        ...environmentOptions,
        "read-store": driverOptions["read-store"],
        conf: driverOptions.conf,
        "deploy-mode": driverOptions["deploy-mode"],
        "staging-store": driverOptions["staging-store"],
        build: buildOptions.build,
        "class-path": buildOptions["class-path"],
      })
      .example("$0 doctor", "Show what a run here would use")
      .example("$0 doctor --master spark://host:7077", "Also check that a master answers")
      .example("$0 doctor --store s3a://team/checkpoints", "Also check that a store answers"),
  handler: doctor,
};

async function doctor(argv: Record<string, unknown>): Promise<void> {
  const { env } = process;
  const { resolveSettings } = await import("../project/settings/index.js");
  const { diagnose } = await import("../features/doctor/doctor.js");
  const { checkLines } = await import("../report/checks.js");
  const { colorsFor } = await import("../report/screen.js");
  const settings = await resolveSettings(argv);
  const found = await interruptible((signal) =>
    diagnose({ env, signal, progress() {}, warn() {} }, settings),
  );
  const checks = maskDeep(found, secretMask(env, settings.conf));
  const healthy = checks.every(({ status }) => status !== "error");
  if (argv.json) printJson({ schemaVersion: 1, status: healthy ? "passed" : "error", checks });
  else process.stdout.write(checkLines(checks, colorsFor(process.stdout, env)));
  process.exitCode = healthy ? ExitCode.passed : ExitCode.environment;
}
