import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, type Stats } from "node:fs";
import path from "node:path";

import { findBuild } from "../../../project/build/find.js";
import { commitOf } from "../../../project/build/inputs.js";
import { filesUnder } from "../../../project/disk/files.js";
import { isPythonEnvironment, writtenByRuns } from "../../../project/layout.js";
import type { Settings } from "../../../project/settings/index.js";

/** A larger file counts by its inode and change time, which no edit can keep. */
const MAX_READ_BYTES = 1024 * 1024;
/** A file system's clock is coarse, so a file that changed this lately may change again unseen. */
const RACY_MS = { fine: 20, wholeSeconds: 2_000 };
const LITTER = /^(\..*|node_modules|site-packages|__pycache__|spark-warehouse|metastore_db)$/;
/** A `target` folder beside one of these is a build's output. Elsewhere it may hold fixtures. */
const BUILD_MARKERS = ["src", "pom.xml", "build.sbt", "build.properties", "../build.properties"];
export const MISSING = "missing";
export const FOLDER = "folder";

/** For each file, a stamp and the digest that its content had under that stamp. */
export type Digests = Record<string, [stamp: string, digest: string]>;
/** A file's stamp, a folder's entries, or just what kind of thing is there. */
export type Look = "stamp" | "list" | "probe";

export function digestOf(content: unknown): string {
  const bytes = Buffer.isBuffer(content) ? content : (JSON.stringify(content) ?? "");
  return createHash("sha256").update(bytes).digest("base64url").slice(0, 18);
}

/** From inside a module, tests can still read files anywhere in the build. */
export function rootOf(settings: Settings): string {
  return findBuild(settings)?.root ?? settings.project;
}

export function isUnder(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder + path.sep);
}

/** Whether a folder holds what tools make, not what people edit. */
export function isGenerated(folder: string, settings: Pick<Settings, "store">): boolean {
  const name = path.basename(folder);
  const has = (marker: string): boolean => existsSync(path.join(folder, marker));
  if (name === ".mvn") return false;
  if (LITTER.test(name) || folder === settings.store) return true;
  if (name === "target" && BUILD_MARKERS.some((marker) => has(`../${marker}`))) return true;
  return isPythonEnvironment(folder);
}

/** The files as they are at one moment: it looks at each path once. */
export class Files {
  /** By the kind of look, a space and the path. */
  readonly looks = new Map<string, string>();
  readonly root: string;
  /** Empty without a build, which may put it into generated code. */
  readonly commit: string;
  /** The project's own files. */
  readonly own: string[];
  /** Each folder that the search for those met, and whether it went in. */
  readonly folders = new Map<string, boolean>();
  readonly at = Date.now();
  isRacy = false;
  private readonly racy = new Set<string>();

  constructor(
    settings: Settings,
    readonly digests: Digests = {},
  ) {
    const build = findBuild(settings);
    this.root = build?.root ?? settings.project;
    this.commit = build ? commitOf(build.root) : "";
    const enter = (folder: string): boolean => {
      const isOwn = !isGenerated(folder, settings) && entriesOf(folder) !== undefined;
      this.folders.set(folder, isOwn);
      return isOwn;
    };
    this.folders.set(this.root, true);
    const written = writtenByRuns(settings);
    this.own = filesUnder(this.root, enter).filter(
      (file) => !written.includes(file) && !/\/(derby\.log|\.coverage(\.[^/]*)?)$/.test(file),
    );
    for (const file of this.own) this.look("stamp", file);
  }

  look(kind: Look, file: string): string {
    const key = `${kind} ${file}`;
    let found = this.looks.get(key);
    if (found === undefined) this.looks.set(key, (found = this.lookNow(kind, file)));
    return found;
  }

  /** Of a file's bytes, or of everything below a folder. */
  content(file: string): string {
    const stamp = this.look("stamp", file);
    if (stamp === MISSING) return stamp;
    if (stamp === FOLDER) return digestOf(this.below(file).map((one) => [one, this.content(one)]));
    const known = this.digests[file];
    if (known?.[0] === stamp) return known[1];
    const isRead = Number(stamp.split("-")[1]) <= MAX_READ_BYTES;
    const digest = digestOf((isRead && bytesOf(file)) || stamp);
    if (!this.racy.has(file)) this.digests[file] = [stamp, digest];
    return digest;
  }

  /** The file itself, or those in a folder. It throws if they are too many to look at. */
  below(top: string, limit = 20_000): string[] {
    const [found, waiting] = [[] as string[], [top]];
    for (let file, count = 0; (file = waiting.pop()) !== undefined; count += 1) {
      if (count > limit) throw new Error(`${top} holds more than ${limit} files`);
      if (this.look("stamp", file) !== FOLDER) found.push(file);
      else if (file === top || !/\/(\.harness|\.git|__pycache__)$/.test(file)) {
        this.look("list", file);
        for (const name of entriesOf(file) ?? []) waiting.push(path.join(file, name));
      }
    }
    return found;
  }

  /** The project's files that differ from those of another moment. */
  changedSince(before: Files): string[] {
    const [was, is] = [new Set(before.own), new Set(this.own)];
    return [...new Set([...was, ...is])].filter(
      (file) =>
        !was.has(file) || !is.has(file) || before.look("stamp", file) !== this.look("stamp", file),
    );
  }

  private lookNow(kind: Look, file: string): string {
    if (kind === "list") {
      const entries = entriesOf(file);
      return entries ? digestOf(entries) : MISSING;
    }
    const facts = statOf(file);
    if (facts === undefined) return MISSING;
    if (facts.isDirectory()) return FOLDER;
    if (kind === "probe" || !facts.isFile()) return "file";
    const margin = facts.ctimeMs % 1000 === 0 ? RACY_MS.wholeSeconds : RACY_MS.fine;
    if (Date.now() - facts.ctimeMs < margin) this.isRacy = Boolean(this.racy.add(file));
    return `${facts.ino}-${facts.size}-${facts.mtimeMs}-${facts.ctimeMs}`;
  }
}

export function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function bytesOf(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

function entriesOf(folder: string): string[] | undefined {
  try {
    const isOurs = (name: string): boolean => name === "__pycache__" || name === ".harness";
    return readdirSync(folder)
      .filter((name) => !isOurs(name))
      .sort();
  } catch {
    return undefined;
  }
}
