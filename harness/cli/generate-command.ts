import { generate, generationSettings, readRequest } from "../features/generate/index.js";
import type { Given } from "../project/settings/flag-values.js";
import { resolveSettings } from "../project/settings/index.js";
import { withHost } from "./hosted.js";
import { printJson } from "./output.js";

export async function runGenerate(argv: Given): Promise<void> {
  const given = await resolveSettings(argv);
  const [request, settings] = [readRequest(argv, given.project), generationSettings(given)];
  const report = await withHost(argv, { given, settings }, (host, screen) =>
    generate(host, request, screen),
  );
  if (argv.json) printJson(report);
}
