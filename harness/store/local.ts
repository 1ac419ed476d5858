import fs from "node:fs";
import path from "node:path";

import { environmentError, errnoOf, messageOf } from "../protocol/errors.js";
import type { Item, Store } from "./store.js";

/**
 * A store in a folder of this machine. It uses blocking calls: a survey makes tens of thousands
 * of tiny ones, and a trip through Node's thread pool costs several times the call itself.
 */
export class LocalStore implements Store {
  constructor(
    readonly location: string,
    readonly signingKey: string | undefined,
  ) {}

  list(folder: string): Promise<Item[]> {
    return this.attempt("list", folder, [], (place) =>
      fs.readdirSync(place).flatMap((name): Item[] => {
        const stats = fs.lstatSync(place + path.sep + name, { throwIfNoEntry: false });
        if (stats === undefined) return [];
        const kind = stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
        return [{ name, kind, bytes: stats.size, modifiedMs: stats.mtimeMs }];
      }),
    );
  }

  read(file: string, start: number, length: number): Promise<Buffer | undefined> {
    return this.attempt<Buffer | undefined>("read", file, undefined, (place) => {
      const handle = fs.openSync(place, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW);
      try {
        const buffer = Buffer.allocUnsafe(length);
        let filled = 0;
        while (filled < length) {
          const got = fs.readSync(handle, buffer, filled, length - filled, start + filled);
          if (got === 0) break;
          filled += got;
        }
        return buffer.subarray(0, filled);
      } finally {
        fs.closeSync(handle);
      }
    });
  }

  removeFile(file: string): Promise<void> {
    return this.attempt("remove", file, undefined, fs.unlinkSync);
  }

  removeEmptyFolder(folder: string): Promise<void> {
    return this.attempt("remove", folder, undefined, (place) => {
      try {
        fs.rmdirSync(place);
      } catch (error) {
        if (errnoOf(error) !== "ENOTEMPTY" && errnoOf(error) !== "EEXIST") throw error;
      }
    });
  }

  private attempt<T>(
    verb: string,
    relative: string,
    whenMissing: T,
    action: (place: string) => T,
  ): Promise<T> {
    const place = path.join(this.location, relative);
    try {
      return Promise.resolve(action(place));
    } catch (error) {
      if (errnoOf(error) === "ENOENT") return Promise.resolve(whenMissing);
      const cause = errnoOf(error) ?? messageOf(error);
      const next =
        errnoOf(error) === "ENOTDIR"
          ? "It is not a folder. Give the store's folder with --store."
          : "Check its owner and permissions, or give another store with --store.";
      return Promise.reject(
        environmentError("STORE_UNUSABLE", `Cannot ${verb} ${place} (${cause}). ${next}`),
      );
    }
  }
}
