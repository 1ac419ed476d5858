import { embeddedMaster } from "../../driver/master.js";
import type { Settings } from "../../project/settings/index.js";

/** A restored result would hide a variation, and a stored one would outlive it. */
export function flakySettings(given: Settings): Settings {
  return {
    ...given,
    master: embeddedMaster(given, "Variations"),
    checkpoints: "off",
    inject: false,
    steps: false,
    warm: true,
    timeZone: undefined,
    updateSnapshots: false,
    debugPort: undefined,
  };
}
