import path from "node:path";

import { watchProject, type Watching } from "../features/run/quick/watch.js";
import { runTests, type TestRequest } from "../features/run/tests.js";
import { resolveSettings, type Flags } from "../project/settings/index.js";
import { ExitCode, toHarnessError } from "../protocol/errors.js";
import { counted, oneLine } from "../report/text.js";
import { interruptible } from "./interrupt.js";
import { printError } from "./output.js";
import { runCommand } from "./run-command.js";

/** Only a fault in the first settings ends it. Later ones are reported, since a save may mend them. */
export async function watchTests(
  argv: Flags & { json?: boolean },
  request: TestRequest,
): Promise<void> {
  const settings = await resolveSettings(argv);
  const out = argv.json ? process.stderr : process.stdout;
  const printLine = (record: unknown): void => {
    process.stdout.write(`${JSON.stringify(record)}\n`);
  };
  async function run(watch: Watching, signal: AbortSignal): Promise<void> {
    try {
      await runCommand(
        argv,
        (options) => runTests({ ...options, signal }, { ...request, watch }),
        printLine,
      );
    } catch (error) {
      printError(toHarnessError(error), argv.json === true, printLine);
    }
  }
  await interruptible((signal) =>
    watchProject({
      settings,
      signal,
      run: (watch) => run(watch, signal),
      onWait: () => out.write("\nWatching for changes. Ctrl-C ends it.\n"),
      onChange: ([first = "", ...others]) => {
        const more = others.length > 0 ? ` and ${counted(others.length, "other file")}` : "";
        out.write(`\nChanged: ${oneLine(path.relative(settings.project, first))}${more}\n`);
      },
    }),
  );
  process.exitCode = ExitCode.interrupted;
}
