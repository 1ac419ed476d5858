import type { CommandModule } from "yargs";

import type { Given } from "../project/settings/flag-values.js";
import { secretMask } from "../protocol/secrets.js";
import { interruptible } from "./interrupt.js";
import { buildOptions, shared } from "./options.js";
import { plainProgress, printAnswer } from "./output.js";

export const prefetchCommand: CommandModule = {
  command: "prefetch",
  describe: "Download and compile all that this project's tests need, for --offline runs",
  builder: (parser) =>
    parser
      .options({ ...shared("python", "master", "store"), ...buildOptions })
      .example("$0 prefetch", "Fill the caches, as a step of building an image")
      .example("$0 prefetch --offline", "Check that they are full"),
  handler: run,
};

async function run(argv: Given): Promise<void> {
  const { env } = process;
  const { cachePath } = await import("../project/disk/cache.js");
  const { resolveSettings } = await import("../project/settings/index.js");
  const { prefetch } = await import("../features/run/prefetch.js");
  const settings = await resolveSettings(argv);
  const setup = {
    env,
    offline: settings.offline,
    ...plainProgress(secretMask(env, settings.conf)),
  };
  const ready = await interruptible((signal) => prefetch({ ...setup, signal }, settings));
  const cache = cachePath(env);
  printAnswer(argv, {
    document: { schemaVersion: 1, status: "passed", cache, ready },
    lines: [`Ready for --offline. The harness's own cache is ${cache}.`],
  });
}
