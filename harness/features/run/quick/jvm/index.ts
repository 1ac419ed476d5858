import { createHash, randomUUID } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import path from "node:path";

import { filesUnder, isFolder, textOf } from "../../../../project/disk/files.js";
import type { CodeIndex } from "../code-index.js";
import { Classes, remembered } from "./classes.js";
import { Reach } from "./reach.js";
import { outline, reflected } from "./shapes.js";
import { Kind, labelOf, parseUnit, splitMethod } from "./units.js";

export { suiteUnit } from "./units.js";

export interface JvmCode extends CodeIndex {
  /** The units to remember in place of one that a driver named. */
  expand(unit: string): string[];
  /** Why the units that came with this one may lack something. */
  doubt(unit: string): string | undefined;
}

const SETTINGS =
  /^(META-INF\/services\/.*|(log4j|logback|application|reference|junit-platform|spark|metrics|fairscheduler)[^/]*\.(properties|xml|conf|json|ya?ml)|[^/]*-site\.xml)$/;

/** The code in a class path's folders, as `docs/quick-jvm.md` cuts it into units. */
export function jvmCode(folders: string[]): JvmCode {
  const classes = new Classes(folders);
  const digests = new Map<string, string | undefined>();
  const expansions = new Map<string, string[]>();
  return {
    digest: (unit) => remembered(digests, unit, () => digestOf(classes, unit)),
    expand: (unit) => remembered(expansions, unit, () => expansionOf(classes, unit)),
    doubt: (unit) => (parseUnit(unit).kind === Kind.doubt ? labelOf(unit) : undefined),
    label: labelOf,
  };
}

function expansionOf(classes: Classes, unit: string): string[] {
  const { kind, subject, isRemote } = parseUnit(unit);
  const reach = new Reach(classes, isRemote);
  try {
    if (kind === Kind.method) {
      const found = findMethod(classes, subject);
      if (!found) return [unit];
      reach.ran(found.file, found.method);
    } else if (kind === Kind.function) reach.call(...splitMethod(subject));
    else if (kind === Kind.object) reach.object(subject);
    else if (kind === Kind.named) reach.named(subject);
    else if (kind === Kind.whole) reach.whole(subject);
    else if (kind === Kind.settings) {
      // A provider is made once, and then serves every test.
      for (const name of providers(classes)) reach.whole(name);
      return [unit, ...reach.finish()];
    } else return [unit];
    return reach.finish();
  } catch {
    return [`${Kind.doubt}:a class file that ${labelOf(unit)} needs cannot be read`];
  }
}

function digestOf(classes: Classes, unit: string): string | undefined {
  try {
    const facts = factsOf(classes, unit);
    return facts === undefined ? undefined : hash(JSON.stringify(facts));
  } catch {
    // What cannot be read is never the same as before.
    return randomUUID();
  }
}

function factsOf(classes: Classes, unit: string): unknown {
  const { kind, subject } = parseUnit(unit);
  const resources = (): string[] => [...classes.entries()].filter((one) => !one.endsWith(".class"));
  const withContent = (name: string): unknown => [name, resource(classes, name)];
  switch (kind) {
    case Kind.method: {
      const found = findMethod(classes, subject);
      return found && classes.methodsOf(found.file).describe(found.method);
    }
    case Kind.outline:
      return classes.get(subject) && outline(classes, subject);
    case Kind.reflected:
      return classes.get(subject) && reflected(classes, [subject]);
    case Kind.suite:
      if (!classes.get(subject) && !classes.get(`${subject}$`)) return undefined;
      return reflected(classes, [subject, `${subject}$`], true);
    case Kind.spelling:
      return classes.spelled(subject);
    case Kind.resource:
      return resource(classes, subject);
    case Kind.settings:
      return resources()
        .filter((name) => SETTINGS.test(name))
        .map(withContent);
    case Kind.allResources:
      return resources().map(withContent);
    case Kind.allClasses:
      return classes.names().map((name) => wholeClass(classes, name));
    case Kind.doubt:
      return subject;
    default: {
      const parts = expansionOf(classes, unit).filter((part) => part !== unit);
      return parts.length > 0 ? parts.map((part) => digestOf(classes, part)) : undefined;
    }
  }
}

function providers(classes: Classes): string[] {
  return [...classes.entries()]
    .filter((name) => name.startsWith("META-INF/services/"))
    .flatMap((name) => classes.folders.map((folder) => textOf(path.join(folder, name))))
    .flatMap((text) => text.replace(/#.*/g, "").split(/\s+/))
    .map((name) => name.replaceAll(".", "/"));
}

function findMethod(classes: Classes, subject: string) {
  const [owner, name] = splitMethod(subject);
  const file = classes.get(owner);
  const method = file && classes.methodsOf(file).find(name);
  return file && method && { file, method };
}

function wholeClass(classes: Classes, name: string): unknown {
  const file = classes.get(name);
  if (!file) return name;
  const methods = classes.methodsOf(file);
  const code = [...file.methods.values()].map((method) => methods.describe(method));
  return hash(JSON.stringify([reflected(classes, [name]), code]));
}

/** Every folder's copy counts, since a class loader can list them all. A folder counts by its names. */
function resource({ folders }: Classes, name: string): unknown {
  const copies = folders.flatMap((folder) => {
    const file = path.join(folder, name);
    if (isFolder(file)) {
      const names = filesUnder(file).map((one) => path.relative(file, one));
      return [names.filter((one) => !one.endsWith(".class"))];
    }
    return isFile(file) ? [[hash(readFileSync(file))]] : [];
  });
  return copies.length > 0 ? copies : undefined;
}

function isFile(file: string): boolean {
  try {
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

function hash(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 20);
}
