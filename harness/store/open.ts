import path from "node:path";
import { fileURLToPath } from "node:url";

import { usageError } from "../protocol/errors.js";
import { LocalStore } from "./local.js";
import type { Store } from "./store.js";

/** Whether `openStore` can reach this kind of store. Housekeeping after a run skips the rest. */
export function canOpenStore(uri: string): boolean {
  return (schemeOf(uri) ?? "file") === "file";
}

/** Opens a store by path or URI, touching nothing. A store that does not exist is empty. */
export function openStore(uri: string, signingKey = process.env.HARNESS_STORE_KEY): Store {
  if (!canOpenStore(uri)) {
    // Only the scheme is repeated: the rest of a URI may hold a password.
    throw usageError(
      "STORE_UNSUPPORTED",
      `The checkpoints commands cannot open a ${schemeOf(uri) ?? ""}:// store, only a folder. ` +
        "Copy or mount the store, and give that path with --store.",
    );
  }
  return new LocalStore(folderOf(uri), signingKey === "" ? undefined : signingKey);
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
