import { markEquivalent, mutate, mutationSettings, readRequest } from "../features/mutate/index.js";
import { withTestHost } from "../features/run/host.js";
import { dismiss, residents } from "../project/daemon/fleet.js";
import { resolveSettings } from "../project/settings.js";
import type { Reporter } from "../report/reporter.js";
import { Screen } from "../report/screen.js";
import { terminalReporter } from "../report/terminal.js";
import { interruptible } from "./interrupt.js";
import { passedThrough } from "./options.js";
import { printJson } from "./output.js";

/** Hands the mutation feature the running of tests, since features may not import each other. */
export async function runMutate(argv: Record<string, unknown>): Promise<void> {
  const { env } = process;
  const given = await resolveSettings(argv);
  const { project } = given;
  const out = argv.json ? process.stderr : process.stdout;
  const screen = new Screen(out, env);
  if (argv.equivalent !== undefined || argv.reason !== undefined) {
    const { ids, message } = await markEquivalent(project, argv);
    screen.print(message);
    if (argv.json) printJson({ schemaVersion: 1, equivalent: ids });
    return;
  }
  const [request, settings] = [readRequest(argv, project), mutationSettings(given)];
  const show = terminalReporter({ out, err: process.stderr, env, mask: (text) => text }, screen);
  // The tests' own results are many, and their failures are good news.
  const reporter: Reporter = (event) => {
    if (["begin", "set-up", "note", "warning"].includes(event.type)) show(event);
  };
  try {
    const { report, exitCode } = await interruptible((signal) =>
      withTestHost({ settings, env, signal, reporter }, passedThrough(argv), (host) =>
        mutate(host, request, screen),
      ),
    );
    if (argv.json) printJson(report);
    process.exitCode = exitCode;
  } finally {
    screen.hideStatus();
    // Mutants always share a driver, so --no-warm only says that none is to be left.
    const own = residents(env).filter(({ record }) => !given.warm && record.project === project);
    await Promise.all(own.map((one) => dismiss(one)));
  }
}
