import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import os from "node:os";
import path from "node:path";

import * as z from "zod";

import { environmentError } from "../../protocol/errors.js";
import { MAX_BYTES } from "../../protocol/limits.js";
import { readOrNothing } from "../disk/read-file.js";
import { replaceFileSync } from "../disk/replace-file.js";
import { isAlive } from "../processes.js";

/** A socket's path may have 104 bytes on macOS, and ours adds about 45 to the temporary folder's. */
const MAX_TEMP_BYTES = 55;
const RECORD = "daemon.json";
const HOME_NAME = /^[0-9a-f]{12}-\d+$/;

/** Within what a `Date` can hold, also with the idle time added. */
const epochMs = z.number().min(0).max(1e15);

const recordSchema = z.object({
  version: z.literal(1),
  /** Of the shell that leads its process group. */
  pid: z.int32().min(2),
  role: z.enum(["driver", "compiler"]),
  project: z.string(),
  /** What it serves in the project: a language, or a module. */
  name: z.string(),
  master: z.string().optional(),
  /** A digest of each thing that it cannot change while it runs, by the words for that thing. */
  facts: z.record(z.string(), z.string()),
  startedAt: epochMs,
  usedAt: epochMs,
  idleSeconds: z.number().min(0).max(1e9),
  runs: z.number(),
});

export type DaemonRecord = z.infer<typeof recordSchema>;

/** The folder of all this user's daemons. Its mode is what keeps others from their sockets. */
export function daemonRoot(env: NodeJS.ProcessEnv): string {
  const fits = (folder: string): boolean => Buffer.byteLength(folder) <= MAX_TEMP_BYTES;
  const temp = [env.HARNESS_DAEMON_DIR, os.tmpdir()].find((one) => one && fits(path.resolve(one)));
  const user = process.getuid?.();
  const root = path.resolve(temp ?? "/tmp", `harness-${user}`);
  mkdirSync(root, { recursive: true, mode: 0o700 });
  const found = lstatSync(root);
  if (found.isDirectory() && found.uid === user && (found.mode & 0o077) === 0) {
    return fits(path.dirname(realpathSync(root))) ? realpathSync(root) : root;
  }
  throw environmentError(
    "DAEMON_FOLDER_UNSAFE",
    `${root} is not a folder that only you can enter, so no warm driver may live there. Remove ` +
      "it, point HARNESS_DAEMON_DIR at another, or pass --no-warm.",
  );
}

export function allHomes(env: NodeJS.ProcessEnv): Home[] {
  const root = daemonRoot(env);
  const names = readdirSync(root).filter((name) => HOME_NAME.test(name));
  return names.map((name) => new Home(path.join(root, name)));
}

let claims = 0;

/** One daemon's folder: its record, socket and output. */
export class Home {
  constructor(readonly folder: string) {}

  file(name: string): string {
    return path.join(this.folder, name);
  }

  text(name: string): string | undefined {
    try {
      return readFileSync(this.file(name), "utf8").trim();
    } catch {
      return undefined;
    }
  }

  read(): DaemonRecord | undefined {
    return readOrNothing(this.file(RECORD), MAX_BYTES.note, recordSchema);
  }

  write(record: DaemonRecord): void {
    replaceFileSync(this.file(RECORD), JSON.stringify(record));
  }

  /** Notes why its daemon was ended. One that ends by itself writes the same file. */
  retire(reason: string): void {
    if (existsSync(this.folder)) writeFileSync(this.file("retired"), reason);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  isClaimed(): boolean {
    return this.claimants().length > 0;
  }

  /**
   * Takes it for this process alone, and gives the way to let go. Each claimant leaves its mark and
   * then looks for others, so two may both fail but never both succeed, and none has to break a
   * dead process's lock.
   */
  claim(): (() => void) | undefined {
    const mark = `${this.folder}.claim-${process.pid}-${claims++}`;
    const release = (): void => rmSync(mark, { force: true });
    writeFileSync(mark, "");
    if (this.claimants().length === 1) return release;
    release();
    return undefined;
  }

  private claimants(): string[] {
    const [root, prefix] = [path.dirname(this.folder), `${path.basename(this.folder)}.claim-`];
    return readdirSync(root).filter((name) => {
      if (!name.startsWith(prefix)) return false;
      if (isAlive(parseInt(name.slice(prefix.length), 10))) return true;
      rmSync(path.join(root, name), { force: true });
      return false;
    });
  }
}
