import { findFlaky, flakySettings, readRequest, replayWriter } from "../features/flaky/index.js";
import type { Given } from "../project/settings/flag-values.js";
import { resolveSettings } from "../project/settings/index.js";
import { passedThrough } from "./arguments.js";
import { withHost } from "./hosted.js";
import { printJson } from "./output.js";

export async function runFlaky(argv: Given): Promise<void> {
  const given = await resolveSettings(argv);
  const [request, settings] = [readRequest(argv, given.project), flakySettings(given)];
  const replayOf = await replayWriter(given, passedThrough(argv), process.env);
  // As the machine's zone, and not as a setting of the session, which no variation would touch.
  if (given.timeZone) process.env.TZ = given.timeZone;
  const report = await withHost(argv, { given, settings }, (host, screen, warnings) =>
    findFlaky(host, request, { screen, warnings, replayOf }),
  );
  if (argv.json) printJson(report);
  process.exitCode = report.exitCode;
}
