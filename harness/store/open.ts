import path from "node:path";
import { fileURLToPath } from "node:url";

import type { Settings } from "../project/settings/index.js";
import { usageError } from "../protocol/errors.js";
import { LocalStore } from "./backends/local.js";
import type { Address, Store } from "./store.js";

const REMOTE = /^(hdfs|s3a):(?:\/\/([^/]*))?(\/.*)?$/s;

/** Whether `connectStore` can reach this kind of store. Housekeeping after a run skips the rest. */
export function canConnectStore(uri: string): boolean {
  return canOpenStore(uri) || REMOTE.test(uri);
}

/** Opens a folder, or a store on HDFS or S3 with the settings that a driver has. Sends nothing. */
export async function connectStore(
  { store: uri, conf }: Pick<Settings, "store" | "conf">,
  env: NodeJS.ProcessEnv = process.env,
  flag = "--store",
): Promise<Store> {
  const [, scheme, authority = "", folder = ""] = REMOTE.exec(uri) ?? [];
  if (scheme === undefined) return openStore(uri, env.HARNESS_STORE_KEY ?? "", flag);
  const address = addressOf(scheme, authority, folder, flag);
  const { hadoopSettings } = await import("../project/hadoop/settings.js");
  const settings = await hadoopSettings(env, conf, uri);
  // The AWS SDK takes longer to load than most commands take to run.
  const Remote =
    scheme === "s3a"
      ? (await import("./backends/s3.js")).S3
      : (await import("./backends/webhdfs.js")).WebHdfs;
  return new Remote(address, env.HARNESS_STORE_KEY || undefined, settings, env);
}

/** As in Hadoop, the path is taken as written: "%20" is three characters. */
function addressOf(scheme: string, authority: string, folder: string, flag: string): Address {
  const isAuthority = scheme === "s3a" ? /^[\w.-]+$/ : /^(([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?)?$/i;
  if (!isAuthority.test(authority)) {
    const form = scheme === "s3a" ? "BUCKET" : "HOST:PORT";
    throw usageError(
      "STORE_UNSUPPORTED",
      `The store's URI is not of the form ${scheme}://${form}/folder. Correct ${flag}, and keep ` +
        "credentials out of it.",
    );
  }
  const root = path.posix.resolve("/", folder).slice(1);
  return { authority, root, flag, location: `${scheme}://${authority}${root && `/${root}`}` };
}

/** Whether the store is a folder, which is all that `openStore` reaches. */
export function canOpenStore(uri: string): boolean {
  return (schemeOf(uri) ?? "file") === "file";
}

/** Opens a folder by path or URI, touching nothing. A store that does not exist is empty. */
export function openStore(
  uri: string,
  signingKey = process.env.HARNESS_STORE_KEY,
  flag = "--store",
): Store {
  if (!canOpenStore(uri)) {
    // Only the scheme is repeated: the rest of a URI may hold a password.
    throw usageError(
      "STORE_UNSUPPORTED",
      `The harness cannot open a ${schemeOf(uri) ?? ""}:// store here. ` +
        `Give a folder, or an hdfs:// or s3a:// URI, with ${flag}.`,
    );
  }
  return new LocalStore(folderOf(uri), signingKey === "" ? undefined : signingKey, flag);
}

function folderOf(uri: string): string {
  if (schemeOf(uri) === undefined) return path.resolve(uri);
  try {
    return path.resolve(fileURLToPath(uri));
  } catch {
    throw usageError(
      "STORE_UNSUPPORTED",
      "The store's file: URI does not name a folder of this machine. Write it as file:///folder.",
    );
  }
}

/** One letter is a Windows drive, not a scheme. */
function schemeOf(uri: string): string | undefined {
  return /^([a-z][a-z0-9+.-]+):\//i.exec(uri)?.[1]?.toLowerCase();
}
