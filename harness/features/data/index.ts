import { chooseMaster } from "../../driver/master.js";
import { storeConf } from "../../driver/site.js";
import { dataStoreOf } from "../../driver/fitting/data-store.js";
import { readFlag, type Given } from "../../project/settings/flag-values.js";
import { resolveSettings } from "../../project/settings/index.js";
import { age } from "../../project/settings/readers.js";
import { usageError } from "../../protocol/errors.js";
import type { UploadFacts, Uploads } from "../../protocol/uploads.js";
import type { Answer } from "../../report/answer.js";
import { ago, alignColumns, visible } from "../../report/columns.js";
import { counted, size } from "../../report/text.js";
import { concurrently } from "../../store/concurrently.js";
import { connectStore, type Store } from "../../store/index.js";
import {
  allUploads,
  DEFAULT_MAX_AGE_MS,
  expired,
  readReceipt,
  removeUpload,
  type Upload,
} from "../../store/uploads/catalog.js";

export async function listData(flags: Given): Promise<Answer<Uploads>> {
  const store = await storeOf(flags);
  const uploads = await factsOf(store, await allUploads(store));
  const document = { schemaVersion: 1, store: store.location, uploads } as const;
  const place = visible(store.location);
  if (uploads.length === 0) return { document, lines: [`No uploads in ${place}.`] };
  const table = tableOf([["NAME", "SIZE", "USED"], ...uploads.map(rowOf)]);
  return { document, lines: [...table, "", `${amountOf(uploads)} in ${place}.`] };
}

export async function collectData(flags: Given): Promise<Answer<Uploads>> {
  const maxAgeMs = readFlag(flags, "max-age", age) ?? DEFAULT_MAX_AGE_MS;
  const dryRun = flags.dryRun === true;
  const store = await storeOf(flags);
  const all = await allUploads(store);
  const old = new Set(expired(all, maxAgeMs, Date.now()));
  const removed = await factsOf(store, [...old]);
  const kept = all.filter((upload) => !old.has(upload));
  const uploads = await factsOf(store, kept);
  for (const upload of dryRun ? [] : old) await removeUpload(store, upload);
  const [remove, keep] = dryRun ? ["Would remove", "keep"] : ["Removed", "kept"];
  return {
    document: { schemaVersion: 1, store: store.location, uploads, removed, dryRun },
    lines: [
      ...tableOf(removed.map(rowOf)),
      `${remove} ${amountOf(removed)} and ${keep} ${amountOf(uploads)}.`,
    ],
  };
}

async function storeOf(flags: Given): Promise<Store> {
  const { env } = process;
  const settings = await resolveSettings(flags);
  const conf = storeConf(settings.conf, env);
  const store = await dataStoreOf(env, settings, chooseMaster(settings, env).url, conf);
  if (store !== undefined) return connectStore({ store, conf }, env, "--data-store");
  throw usageError(
    "NO_DATA_STORE",
    "There is no data store: the master is not your own cluster's, and no setting names HDFS or S3. Give " +
      "one with --data-store.",
  );
}

function factsOf(store: Store, uploads: Upload[]): Promise<UploadFacts[]> {
  const latestFirst = uploads.toSorted((a, b) => b.usedMs - a.usedMs);
  return concurrently(latestFirst, async (upload) => {
    const receipt = await readReceipt(store, upload);
    return {
      name: receipt?.name ?? null,
      bytes: receipt?.files.reduce((sum, [, bytes]) => sum + bytes, 0) ?? null,
      usedAt: new Date(upload.usedMs).toISOString(),
      location: `${store.location}/${upload.folder}`,
    };
  });
}

function rowOf({ name, bytes, usedAt }: UploadFacts): string[] {
  return [name ?? "(unfinished)", bytes === null ? "-" : size(bytes), ago(usedAt)];
}

function tableOf(rows: string[][]): string[] {
  return alignColumns(rows, { right: [1], maxWidth: 80 });
}

function amountOf(uploads: UploadFacts[]): string {
  const bytes = uploads.reduce((sum, upload) => sum + (upload.bytes ?? 0), 0);
  return `${counted(uploads.length, "upload")} (${size(bytes)})`;
}
