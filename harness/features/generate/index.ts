import { mkdtemp, rm } from "node:fs/promises";
import path from "node:path";

import type { TestHost } from "../../driver/test-host.js";
import { stateFolder } from "../../project/layout.js";
import type { Generated } from "../../protocol/generated.js";
import { maskDeep } from "../../protocol/secrets.js";
import type { Screen } from "../../report/screen.js";
import { converse } from "./driver/conversation.js";
import { jvm } from "./driver/jvm.js";
import { python } from "./driver/python.js";
import { writeAll } from "./files.js";
import { isPython, type GenerateRequest } from "./request.js";
import { investigate } from "./session.js";
import { Solver } from "./solver/index.js";
import { Z3 } from "./solver/z3.js";
import { findingLines, summaryLines } from "./text.js";

export { generationSettings, readRequest } from "./request.js";

/** `host` must have `generationSettings`. */
export async function generate(
  host: TestHost,
  request: GenerateRequest,
  screen: Screen,
): Promise<Generated> {
  const { project } = host.settings;
  const { target } = request;
  const { suite, settings } = await (isPython(target) ? python : jvm)(host, target.name);
  const folder = await mkdtemp(path.join(await stateFolder(project, "generate"), "questions-"));
  const z3 = new Z3();
  const status = (text: string): void => screen.showStatus(() => text);
  const trial = host.run({ ...suite, work: { ...suite.work, generate: folder } }, { settings });
  const { files, stale, ...findings } = await converse(folder, trial, (ask) =>
    investigate({ host, request, ask, solver: new Solver(z3), status }),
  ).finally(() => (z3.close(), rm(folder, { recursive: true, force: true })));
  screen.hideStatus();
  if (request.list) files.clear();
  const written = [...files.keys()].map((file) => path.relative(project, file));
  const whole = { ...findings, files: written, durationMs: Math.round(performance.now()) };
  const report = maskDeep(whole, (text) => host.mask(text));
  for (const line of findingLines(report, screen.colors)) screen.print(line);
  await writeAll(files, request.force, request.list ? [] : stale);
  const places = [...files.keys()].map((file) =>
    /\.(py|scala)$/.test(file) ? file : path.dirname(file),
  );
  const outermost = [...new Set(places)].filter((one, _, all) => !all.includes(path.dirname(one)));
  const shown = outermost.map((one) => path.relative("", one) || ".");
  for (const line of summaryLines(report, shown, screen.colors)) screen.print(line);
  return report;
}
