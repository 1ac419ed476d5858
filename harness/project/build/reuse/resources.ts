import { constants, copyFileSync, linkSync, mkdirSync, readdirSync } from "node:fs";
import { rmSync, statSync, utimesSync } from "node:fs";
import path from "node:path";

export interface Resource {
  file: string;
  /** Where it goes among the classes. */
  place: string;
  /** Changes with every edit of the file. */
  stamp: string;
}

/** Adds resources to `classes` as links to copies in `store`, since test data can be large. */
export function addResources(resources: Resource[], store: string, classes: string): void {
  mkdirSync(store, { recursive: true });
  mkdirSync(classes, { recursive: true });
  const wanted = new Set(resources.map(({ stamp }) => stamp));
  for (const name of readdirSync(store)) if (!wanted.has(name)) rmSync(path.join(store, name));
  for (const { file, place, stamp } of resources) {
    const [copy, link] = [path.join(store, stamp), path.join(classes, place)];
    const source = statSync(file, { throwIfNoEntry: false });
    if (source === undefined) continue;
    // The time is set last, so it is wrong after a copy that was cut short or that a test wrote to.
    const time = Math.floor(source.mtimeMs / 2000) * 2 - 2;
    if (statSync(copy, { throwIfNoEntry: false })?.mtimeMs !== time * 1000) {
      rmSync(copy, { force: true });
      copyFileSync(file, copy, constants.COPYFILE_FICLONE);
      utimesSync(copy, time, time);
    }
    mkdirSync(path.dirname(link), { recursive: true });
    rmSync(link, { force: true });
    try {
      linkSync(copy, link);
    } catch {
      copyFileSync(copy, link);
    }
  }
}
