import type { TestHost } from "../../driver/test-host.js";
import { ExitCode } from "../../protocol/errors.js";
import type { FlakyReport } from "../../protocol/flaky.js";
import { maskDeep } from "../../protocol/secrets.js";
import type { Screen } from "../../report/screen.js";
import { oneLine } from "../../report/text.js";
import type { ReplayWriter } from "./replay.js";
import type { FlakyRequest } from "./request.js";
import { Search } from "./search.js";
import { closingLines, findingBlock, sweepLine } from "./text.js";

export { replayWriter } from "./replay.js";
export { readRequest } from "./request.js";
export { flakySettings } from "./settings.js";

/** `host` must have `flakySettings`. After Ctrl-C, the report has what was confirmed by then. */
export async function findFlaky(
  host: TestHost,
  request: FlakyRequest,
  { screen, warnings, replayOf }: { screen: Screen; warnings: string[]; replayOf: ReplayWriter },
): Promise<FlakyReport> {
  const mask = (text: string): string => host.mask(text);
  const source = { project: host.settings.project, mask };
  const c = screen.colors;
  const search = new Search(host, request, replayOf, {
    doing: (what, step) =>
      screen.showStatus(() => `${step ? `[${step.join("/")}]  ` : ""}${oneLine(mask(what))}`),
    swept: (factor, runs, failed, tests) =>
      screen.print(sweepLine(factor, { runs, failed, tests }, c)),
    found: (one) => screen.print(findingBlock(maskDeep(one, mask), source, c)),
  });
  const { signal } = host.setup;
  await search.perform().catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  const { results, runs } = search;
  const isClean = results.flaky.length + results.failing.length === 0;
  const status = signal.aborted ? "interrupted" : isClean ? "passed" : "failed";
  const durationMs = Math.round(performance.now());
  const head = { schemaVersion: 1, status, exitCode: ExitCode[status], durationMs, runs } as const;
  const report: FlakyReport = maskDeep({ ...head, ...results, warnings }, mask);
  screen.hideStatus();
  for (const line of closingLines(report, c)) screen.print(line);
  return report;
}
