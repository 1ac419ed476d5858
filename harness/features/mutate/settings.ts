import path from "node:path";

import { embeddedMaster } from "../../driver/master.js";
import type { Settings } from "../../project/settings/index.js";
import { badSetting } from "../../protocol/usage.js";

export function workFolder(project: string): string {
  return path.join(project, ".harness", "mutate", "work");
}

/** Mutants write to a store of their own, which no other command reads. They may read the user's. */
export function mutationSettings(given: Settings): Settings {
  const master = embeddedMaster(given, "Mutants");
  const own = Object.keys(given.conf).find((key) => /^spark\.dtc\.(store|readStore)$/.test(key));
  if (own) {
    throw badSetting(`Mutants must not write to ${own}. Use --store in its place.`);
  }
  return {
    ...given,
    master,
    store: path.join(workFolder(given.project), "checkpoints"),
    readStore: given.store,
    checkpoints: given.checkpoints === "off" ? "off" : "on",
    inject: false,
    steps: false,
    warm: true,
    // A mutant would write its wrong rows into the golden files.
    updateSnapshots: false,
    debugPort: undefined,
  };
}
