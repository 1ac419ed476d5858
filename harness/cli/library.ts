import path from "node:path";

import type { CommandModule } from "yargs";

import { lastOf, type Given } from "../project/settings/flag-values.js";
import { secretMask } from "../protocol/secrets.js";
import { interruptible } from "./interrupt.js";
import { shared, valued } from "./options.js";
import { plainProgress, printAnswer } from "./output.js";

export const libraryCommand: CommandModule = {
  command: "library",
  describe: "Build sparkdtc as jars and a wheel, for plain Maven, sbt or pytest",
  builder: (parser) =>
    parser
      .options({
        spark: valued("Releases, such as 4.1.2,3.5.7_2.13, or all (default: the project's Spark)"),
        out: valued("The folder to build into (default: .harness/library)"),
        install: { type: "boolean", describe: "Also put the jars in the local Maven repository" },
        ...shared("python"),
      })
      .example("$0 library", "Build the wheel for this project's PySpark")
      .example("$0 library --spark 4.1.2 --install", "Let a Maven or sbt build declare it"),
  handler: run,
};

async function run(argv: Given): Promise<void> {
  const { env } = process;
  const { stateFolder } = await import("../project/layout.js");
  const { resolveSettings } = await import("../project/settings/index.js");
  const { buildLibrary } = await import("../features/library/index.js");
  const settings = await resolveSettings(argv);
  const request = {
    releases: lastOf(argv.spark)?.split(","),
    out: path.resolve(lastOf(argv.out) ?? (await stateFolder(settings.project, "library"))),
    install: argv.install === true,
  };
  const setup = { env, offline: settings.offline, ...plainProgress(secretMask(env)) };
  printAnswer(
    argv,
    await interruptible((signal) => buildLibrary({ ...setup, signal }, settings, request)),
  );
}
