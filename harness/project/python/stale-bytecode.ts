import { rmSync, statSync } from "node:fs";
import path from "node:path";

/**
 * Python trusts a `.pyc` whose source has the same size and the same mtime in whole seconds, so it
 * misses a quick edit. No edit can keep the ctime, so a `.pyc` that is not newer than that goes.
 */
export function removeStaleBytecode(files: string[]): void {
  for (const file of files) {
    const folder = path.dirname(file);
    if (path.basename(folder) !== "__pycache__" || !file.endsWith(".pyc")) continue;
    const source = path.join(folder, "..", `${path.basename(file).split(".")[0]}.py`);
    const [edited, compiled] = [source, file].map((name) =>
      statSync(name, { throwIfNoEntry: false }),
    );
    if (!edited || !compiled || compiled.mtimeMs > edited.ctimeMs) continue;
    try {
      rmSync(file, { force: true });
    } catch {
      // In a read-only checkout, nobody is making quick edits.
    }
  }
}
