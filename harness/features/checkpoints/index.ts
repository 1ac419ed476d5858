import { stat } from "node:fs/promises";

import { storeConf } from "../../driver/conf.js";
import { lastOf } from "../../project/settings/flag-values.js";
import { resolveSettings, type Flags } from "../../project/settings/index.js";
import { HarnessError, usageError } from "../../protocol/errors.js";
import { visible } from "../../report/columns.js";
import { canOpenStore, connectStore, type Store } from "../../store/index.js";
import { explainCheckpoint } from "./explain.js";
import type { Answer } from "./inventory.js";
import { parseLimit, parseMaxAge, parseMaxSize } from "./limits.js";
import { listCheckpoints } from "./list.js";
import { clearCheckpoints, collectCheckpoints } from "./remove.js";
import { verifyCheckpoints } from "./verify.js";

/** A repeated flag arrives as a list, and its last value counts. */
type Flag = string | string[] | undefined;

export interface Request extends Flags {
  readonly entry?: Flag;
  readonly entries?: string[] | undefined;
  readonly limit?: Flag;
  readonly against?: Flag;
  readonly maxAge?: Flag;
  readonly maxSize?: Flag;
  readonly dryRun?: boolean | undefined;
}

const DEFAULT_LIMIT = "20";
const DATA_FILE = /\.(parquet|avro)$/i;

export const actions = {
  list: async (request) => listCheckpoints(await storeOf(request)),

  async show(request) {
    const limit = parseLimit(lastOf(request.limit) ?? DEFAULT_LIMIT);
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

  verify: async (request) => verifyCheckpoints(await storeOf(request), request.entries ?? []),

  async gc(request) {
    const [age, size] = [lastOf(request.maxAge), lastOf(request.maxSize)];
    const settings = await resolveSettings(request);
    const policy = {
      maxAgeMs: age === undefined ? undefined : parseMaxAge(age),
      maxBytes: size === undefined ? settings.storeMaxSize : parseMaxSize(size),
    };
    return collectCheckpoints(await storeOf(request), policy, request.dryRun ?? false);
  },

  clear: async (request) =>
    clearCheckpoints(await storeOf(request), request.entries ?? [], request.dryRun ?? false),
} satisfies Record<string, (request: Request) => Promise<Answer<object>>>;

async function storeOf(request: Request): Promise<Store> {
  const { store, conf } = await resolveSettings(request);
  return connectStore({
    store,
    conf: canOpenStore(store) ? conf : await storeConf(conf, process.env),
  });
}
