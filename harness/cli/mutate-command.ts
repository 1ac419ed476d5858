import { markEquivalent, mutate, mutationSettings, readRequest } from "../features/mutate/index.js";
import type { Given } from "../project/settings/flag-values.js";
import { resolveSettings } from "../project/settings/index.js";
import { withHost } from "./hosted.js";
import { printJson } from "./output.js";

export async function runMutate(argv: Given): Promise<void> {
  const given = await resolveSettings(argv);
  const { project } = given;
  if (argv.equivalent !== undefined || argv.reason !== undefined) {
    const { ids, message } = await markEquivalent(project, argv);
    (argv.json ? process.stderr : process.stdout).write(`${message}\n`);
    if (argv.json) printJson({ schemaVersion: 1, equivalent: ids });
    return;
  }
  const [request, settings] = [readRequest(argv, project), mutationSettings(given)];
  const { report, exitCode } = await withHost(argv, { given, settings }, (host, screen) =>
    mutate(host, request, screen),
  );
  if (argv.json) printJson(report);
  process.exitCode = exitCode;
}
