import { siteConf } from "../../driver/conf.js";
import { dataStoreOf } from "../../driver/data-store.js";
import { chooseMaster } from "../../driver/master.js";
import { resolveSettings, type Flags } from "../../project/settings.js";
import { usageError } from "../../protocol/errors.js";
import { counted, printable, size } from "../../report/text.js";
import { concurrently } from "../../store/concurrently.js";
import {
  allUploads,
  DEFAULT_MAX_AGE_MS,
  expired,
  readReceipt,
  removeUpload,
  type Upload,
} from "../../store/data-catalog.js";
import { connectStore, type Store } from "../../store/index.js";

/** `name` and `bytes` are null while an upload is unfinished. */
interface UploadFacts {
  name: string | null;
  bytes: number | null;
  usedAt: string;
  location: string;
}

export interface DataAnswer {
  document: { schemaVersion: 1; store: string; uploads: UploadFacts[]; removed?: UploadFacts[] };
  lines: string[];
}

export async function listData(flags: Flags): Promise<DataAnswer> {
  const store = await storeOf(flags);
  const uploads = await factsOf(store, await allUploads(store));
  return {
    document: { schemaVersion: 1, store: store.location, uploads },
    lines: [...uploads.map(lineOf), `${amountOf(uploads)} in ${store.location}.`],
  };
}

export async function collectData(
  flags: Flags,
  maxAgeMs = DEFAULT_MAX_AGE_MS,
): Promise<DataAnswer> {
  const store = await storeOf(flags);
  const all = await allUploads(store);
  const old = new Set(expired(all, maxAgeMs, Date.now()));
  const removed = await factsOf(store, [...old]);
  const kept = all.filter((upload) => !old.has(upload));
  const uploads = await factsOf(store, kept);
  for (const upload of old) await removeUpload(store, upload);
  return {
    document: { schemaVersion: 1, store: store.location, uploads, removed },
    lines: [...removed.map(lineOf), `Removed ${amountOf(removed)} and kept ${amountOf(uploads)}.`],
  };
}

async function storeOf(flags: Flags): Promise<Store> {
  const { env } = process;
  const settings = await resolveSettings(flags);
  const conf = { ...(await siteConf({ home: env.SPARK_HOME }, env)), ...settings.conf };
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

function lineOf({ name, bytes, usedAt }: UploadFacts): string {
  const amount = bytes === null ? "" : size(bytes);
  return `${usedAt.slice(0, 16).replace("T", " ")}  ${amount.padStart(9)}  ${printable(name ?? "(unfinished)")}`;
}

function amountOf(uploads: UploadFacts[]): string {
  const bytes = uploads.reduce((sum, upload) => sum + (upload.bytes ?? 0), 0);
  return `${counted(uploads.length, "upload")} (${size(bytes)})`;
}
