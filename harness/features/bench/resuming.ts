import { fstatSync, statSync, type Stats } from "node:fs";
import path from "node:path";

import { filesUnder, isFolder } from "../../project/disk/files.js";
import { ownFiles } from "../../project/layout.js";
import type { Settings } from "../../project/settings/index.js";
import type { Journal } from "./journal.js";

/** Figures that are older say more about the machine's other work than about ours. */
const MAX_AGE_HOURS = 12;

/** Why the trials of `journal` cannot be finished by a run of `plan`, if so. */
export function whyNotResumed(
  journal: Journal,
  plan: string,
  inputs: string[],
  nowMs: number,
): string | undefined {
  if (journal.plan !== plan) return "its command, settings or code differ";
  if (nowMs - journal.savedAtMs >= MAX_AGE_HOURS * 3_600_000) {
    return `it is over ${MAX_AGE_HOURS} hours old`;
  }
  const edited = inputs.find((file) => {
    const found = statSync(file, { throwIfNoEntry: false });
    return found !== undefined && found.ctimeMs > journal.savedAtMs && !isOurOutput(found);
  });
  return edited && `${path.relative(".", edited) || "."} has changed`;
}

/** Whatever a project's tests may read. A folder's time shows that a file has left it. */
export function inputsOf({ project, data }: Pick<Settings, "project" | "data">): string[] {
  const declared = Object.values(data)
    .filter((place) => path.isAbsolute(place))
    .flatMap((place) => (isFolder(place) ? filesUnder(place) : place));
  const files = [...ownFiles(project), ...declared];
  return [...files, ...new Set(files.map((file) => path.dirname(file)))];
}

/** A log in the project, as of `>bench.log`, is written again by the run that resumes. */
function isOurOutput({ dev, ino }: Stats): boolean {
  return [process.stdout.fd, process.stderr.fd]
    .map((descriptor) => fstatSync(descriptor))
    .some((output) => output.dev === dev && output.ino === ino);
}
