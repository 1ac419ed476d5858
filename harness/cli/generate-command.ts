import { generate, generationSettings, readRequest } from "../features/generate/index.js";
import { withTestHost } from "../features/run/host.js";
import { resolveSettings } from "../project/settings.js";
import type { Reporter } from "../report/reporter.js";
import { Screen } from "../report/screen.js";
import { terminalReporter } from "../report/terminal.js";
import { interruptible } from "./interrupt.js";
import { printJson } from "./output.js";

export async function runGenerate(argv: Record<string, unknown>): Promise<void> {
  const { env } = process;
  const settings = generationSettings(await resolveSettings(argv));
  const request = readRequest(argv, settings.project);
  const out = argv.json ? process.stderr : process.stdout;
  const screen = new Screen(out, env);
  const show = terminalReporter({ out, err: process.stderr, env, mask: (text) => text }, screen);
  const reporter: Reporter = (event) => {
    if (["begin", "set-up", "note", "warning"].includes(event.type)) show(event);
  };
  try {
    const report = await interruptible((signal) =>
      withTestHost({ settings, env, signal, reporter }, [], (host) =>
        generate(host, request, screen),
      ),
    );
    if (argv.json) printJson(report);
  } finally {
    screen.hideStatus();
  }
}
