import type { TestHost } from "../driver/test-host.js";
import { withTestHost } from "../features/run/host.js";
import { dismiss, residents } from "../project/daemon/fleet.js";
import type { Given } from "../project/settings/flag-values.js";
import type { Settings } from "../project/settings/index.js";
import type { Reporter } from "../report/reporter.js";
import { Screen } from "../report/screen.js";
import { terminalReporter } from "../report/terminal.js";
import { passedThrough } from "./arguments.js";
import { interruptible } from "./interrupt.js";

/**
 * Hands a feature the running of tests, since features may not import each other. `given` are the
 * user's settings, and `settings` what the feature has made of them. `warnings` fills as it works.
 */
export async function withHost<T>(
  argv: Given,
  { given, settings }: { given: Settings; settings: Settings },
  use: (host: TestHost, screen: Screen, warnings: string[]) => Promise<T>,
): Promise<T> {
  const { env } = process;
  const out = argv.json ? process.stderr : process.stdout;
  const screen = new Screen(out, env);
  const show = terminalReporter({ out, err: process.stderr, env, mask: (text) => text }, screen);
  const warnings: string[] = [];
  // The tests' own results are many, and what their failures mean is for the feature to say.
  const reporter: Reporter = (event) => {
    if (event.type === "warning") warnings.push(event.message);
    if (["begin", "set-up", "note", "warning"].includes(event.type)) show(event);
  };
  const purpose = String((argv._ as unknown[])[0]);
  try {
    return await interruptible((signal) =>
      withTestHost({ settings, env, signal, reporter, purpose }, passedThrough(argv), (host) =>
        use(host, screen, warnings),
      ),
    );
  } finally {
    screen.hideStatus();
    // Where trials must share a driver, --no-warm only says that none is to be left.
    const isUnasked = settings.warm && !given.warm;
    const isOwn = (project: string): boolean => isUnasked && project === given.project;
    const own = residents(env).filter(({ record }) => isOwn(record.project));
    await Promise.all(own.map((one) => dismiss(one)));
  }
}
