import fs from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream/promises";

import { clip } from "../../protocol/clip.js";
import { environmentError, errnoOf, HarnessError, messageOf } from "../../protocol/errors.js";
import type { Body, Item, Store } from "../store.js";

/**
 * A store in a folder of this machine. It uses blocking calls: a survey makes tens of thousands
 * of tiny ones, and a trip through Node's thread pool costs several times the call itself.
 */
export class LocalStore implements Store {
  readonly isRemote = false;

  constructor(
    readonly location: string,
    readonly signingKey: string | undefined,
    private readonly flag = "--store",
  ) {}

  list(folder: string): Promise<Item[]> {
    return this.attempt("list", folder, [], (place) =>
      fs.readdirSync(place).flatMap((name): Item[] => {
        const stats = fs.lstatSync(place + path.sep + name, { throwIfNoEntry: false });
        if (stats === undefined) return [];
        const kind = stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
        const revision = String(stats.ctimeMs);
        return [{ name, kind, bytes: stats.size, modifiedMs: stats.mtimeMs, revision }];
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

  async write(file: string, body: Body): Promise<void> {
    const place = path.join(this.location, file);
    try {
      fs.mkdirSync(path.dirname(place), { recursive: true });
      await pipeline(body.open(), fs.createWriteStream(place));
    } catch (error) {
      throw error instanceof HarnessError ? error : this.unusable("write", place, error);
    }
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
      return Promise.reject(this.unusable(verb, place, error));
    }
  }

  private unusable(verb: string, place: string, error: unknown): HarnessError {
    const cause = errnoOf(error) ?? messageOf(error);
    const check = /ENOSPC|EDQUOT/.test(cause) ? "Make room" : "Check its owner and permissions";
    const next =
      cause === "ENOTDIR"
        ? `It is not a folder. Give the store's folder with ${this.flag}.`
        : `${check}, or give another store with ${this.flag}.`;
    return environmentError(
      "STORE_UNUSABLE",
      `Cannot ${verb} ${clip(place, 1000)} (${cause}). ${next}`,
    );
  }
}
