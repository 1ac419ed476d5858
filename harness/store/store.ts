import { Readable } from "node:stream";

/** One child of a folder. Links and devices are "other": never read, entered or removed. */
export interface Item {
  readonly name: string;
  readonly kind: "file" | "folder" | "other";
  readonly bytes: number;
  readonly modifiedMs: number;
  /** Differs once a file's content has been changed or replaced, whatever its size. */
  readonly revision?: string | undefined;
}

/** What is to be written. It is opened again for each attempt. */
export interface Body {
  readonly bytes: number;
  open(): AsyncIterable<Buffer>;
}

export function bodyOf(content: string | Buffer): Body {
  const bytes = Buffer.from(content);
  return { bytes: bytes.length, open: () => Readable.from([bytes]) };
}

/** The children of each folder, by its path below the one that was listed, which is "". */
export type Tree = ReadonlyMap<string, Item[]>;

/** Where a remote store is. */
export interface Address {
  readonly location: string;
  /** The namenode or the bucket. */
  readonly authority: string;
  /** The store's folder there, with no "/" at either end. */
  readonly root: string;
  /** The flag that names the store, for advice. */
  readonly flag: string;
}

/**
 * The operations that a disk, WebHDFS and S3 all offer: no rename, lock or recursive delete.
 * Paths are relative to the store and use "/". Other processes change a store at any time, so a
 * thing that is not there is an ordinary answer; every other fault is thrown.
 */
export interface Store {
  /** The path or URI, fit to print. */
  readonly location: string;
  /** Whether each operation is a request over the network. */
  readonly isRemote: boolean;
  /** With a key, only manifests signed with it are believed. */
  readonly signingKey: string | undefined;

  list(folder: string): Promise<Item[]>;
  /** Everything below a folder, where that takes far fewer requests than folder by folder. */
  listTree?(folder: string): Promise<Tree>;
  /** Up to `length` bytes from `start`: fewer only at the end of the file. */
  read(path: string, start: number, length: number): Promise<Buffer | undefined>;
  /** Creates or replaces a file, and the folders above it. A failure may leave part of it. */
  write(path: string, body: Body): Promise<void>;
  /** Frees the space of unfinished writes below a folder, where the store keeps them unlisted. */
  abandonWrites?(folder: string, isDead: (path: string, sinceMs: number) => boolean): Promise<void>;
  removeFile(path: string): Promise<void>;
  /** Does nothing to a folder that still holds something. */
  removeEmptyFolder(path: string): Promise<void>;
}
