import { stat } from "node:fs/promises";

import { storeConf } from "../../driver/site.js";
import { lastOf, readFlag, valuesOf, type Given } from "../../project/settings/flag-values.js";
import { resolveSettings } from "../../project/settings/index.js";
import { age, size, wholeNumber } from "../../project/settings/readers.js";
import { HarnessError, usageError } from "../../protocol/errors.js";
import type { Answer } from "../../report/answer.js";
import { visible } from "../../report/columns.js";
import { canOpenStore, connectStore, type Store } from "../../store/index.js";
import { explainCheckpoint } from "./explain.js";
import { listCheckpoints } from "./list.js";
import { clearCheckpoints, collectCheckpoints } from "./remove.js";
import { verifyCheckpoints } from "./verify.js";

const DEFAULT_LIMIT = 20;
/** Rows are held in memory, and in a terminal's. */
const MAX_ROWS = 1_000_000;
const DATA_FILE = /\.(parquet|avro)$/i;

export const actions = {
  list: async (request) => listCheckpoints(await storeOf(request)),

  async show(request) {
    const limit = readFlag(request, "limit", wholeNumber(0, MAX_ROWS)) ?? DEFAULT_LIMIT;
    const target = lastOf(request.entry) ?? "";
    // The decoders take longer to load than the other commands take to run.
    const { showCheckpoint, showFile } = await import("./show.js");
    const found = await stat(target).catch(() => undefined);
    if (found?.isFile() && (DATA_FILE.test(target) || /[\\/]/.test(target))) {
      return showFile(target, limit);
    }
    try {
      return await showCheckpoint(await storeOf(request), target, limit);
    } catch (error) {
      const unknown = error instanceof HarnessError && error.code === "NO_SUCH_CHECKPOINT";
      if (!unknown || !DATA_FILE.test(target)) throw error;
      const next = found
        ? "is not a file. Name one of its part files."
        : "does not exist. Check the path.";
      throw usageError("NO_SUCH_FILE", `${visible(target)} ${next}`);
    }
  },

  explain: async (request) =>
    explainCheckpoint(await storeOf(request), lastOf(request.entry), lastOf(request.against)),

  verify: async (request) => verifyCheckpoints(await storeOf(request), valuesOf(request.entries)),

  async gc(request) {
    const { storeMaxSize } = await resolveSettings(request);
    const policy = {
      maxAgeMs: readFlag(request, "max-age", age),
      maxBytes: readFlag(request, "max-size", size) ?? storeMaxSize,
    };
    return collectCheckpoints(await storeOf(request), policy, request.dryRun === true);
  },

  clear: async (request) =>
    clearCheckpoints(await storeOf(request), valuesOf(request.entries), request.dryRun === true),
} satisfies Record<string, (request: Given) => Promise<Answer<object>>>;

async function storeOf(request: Given): Promise<Store> {
  const { store, conf } = await resolveSettings(request);
  return connectStore({
    store,
    conf: canOpenStore(store) ? conf : storeConf(conf, process.env),
  });
}
