import { existsSync, statSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

import escapeRegExp from "escape-string-regexp";

import { filesUnder, isFolder } from "../../project/disk/files.js";
import { isPythonEnvironment } from "../../project/layout.js";
import { usageError } from "../../protocol/errors.js";

const NOT_SENT = new Set([".git", ".harness", "node_modules", "__pycache__", ".pytest_cache"]);
/** Beside one of these, "target" is a build's output, of which the class path has what is needed. */
const BUILD_MARKS = ["pom.xml", "build.sbt", "build.properties", "src"];

/** The files and folders of this machine that a driver on a node gets, and where it finds them. */
export class Mounts {
  /** The local file for each name in the bundle. */
  readonly files: Record<string, string> = {};
  readonly executables: string[] = [];
  private readonly places = new Map<string, string>();

  /** `root` stands for the folder that the node will unpack into. */
  constructor(private readonly root: string) {}

  /** Gives `local` a place, without sending what it holds. */
  name(local: string, name: string): void {
    this.places.set(local, `${this.root}/${name}`);
    this.places.set(pathToFileURL(local).href, `file://${this.root}/${name}`);
  }

  add(local: string, name: string, enter?: (folder: string) => boolean): number {
    this.name(local, name);
    let bytes = 0;
    for (const file of isFolder(local) ? filesUnder(local, enter) : [local]) {
      const inBundle = path.join(name, path.relative(local, file));
      const { size, mode } = statSync(file);
      this.files[inBundle] = file;
      if (mode & 0o100) this.executables.push(`${this.root}/${inBundle}`);
      bytes += size;
    }
    return bytes;
  }

  /** `apart` are folders in it that need not travel, such as declared data. */
  addProject(project: string, apart: string[], maxBytes: number): void {
    const bytes = this.add(project, "project", (one) => isSent(one) && !apart.includes(one));
    if (bytes <= maxBytes) return;
    throw usageError(
      "PROJECT_TOO_LARGE",
      `${project} has ${Math.ceil(bytes / 1024 ** 2)} MB of files, all of which a driver on the ` +
        'cluster would be sent. Declare large folders with --data, or raise "stageMaxSize".',
    );
  }

  /** Rewrites each whole path in a text that lies in a mount. The innermost mount wins. */
  readonly view = (text: string): string => {
    const locals = [...this.places.keys()].filter((local) => text.includes(local));
    if (locals.length === 0) return text;
    const choices = locals.sort((a, b) => b.length - a.length).map(escapeRegExp);
    const whole = new RegExp(`(?<![\\w./-])(${choices.join("|")})(?![^/\\s"':,;#])`, "g");
    return text.replace(whole, (local) => this.places.get(local) ?? local);
  };
}

export function isSent(folder: string): boolean {
  const name = path.basename(folder);
  if (NOT_SENT.has(name) || isPythonEnvironment(folder)) return false;
  return (
    name !== "target" || !BUILD_MARKS.some((mark) => existsSync(path.join(folder, "..", mark)))
  );
}
