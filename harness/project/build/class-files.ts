import { readFileSync } from "node:fs";
import path from "node:path";

import { filesUnder, textOf } from "../disk/files.js";
import type { SourcedClass } from "./module.js";

export interface ClassFacts {
  name: string;
  /** Its flags (JVM specification, 4.1). */
  access: number;
  /** The name of its source file, unless it was compiled without debugging information. */
  source?: string;
  /** Its superclass and interfaces, as paths such as `java/lang/Object`. */
  parents: string[];
  /** Every name and string that it uses. */
  texts: string[];
}

const NAMED_CLASS = /\/[^$/]+(\$|(\$[^$/\d][^$/]*)*)\.class$/;
const NEEDS_OUTER = /^(this\$\d+|\$outer|Lorg\/junit\/jupiter\/api\/Nested;)$/;
const UTF8 = 1;
/** The bytes after the tag of each other kind of constant, by tag (JVM specification, 4.4). */
const CONSTANT_BYTES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];

export function isJvmSource(file: string): boolean {
  return /^[^.].*\.(scala|java|kt|groovy)$/.test(path.basename(file));
}

/** Gives nothing for a file that is missing, or not a whole class. */
export function readClass(file: string): ClassFacts | undefined {
  try {
    return parse(readFileSync(file));
  } catch {
    return undefined;
  }
}

function parse(bytes: Buffer): ClassFacts {
  let at = 8;
  const skip = (count: number): number => (at += count) - count;
  const short = (): number => bytes.readUInt16BE(skip(2));
  const times = <T>(read: () => T): T[] => Array.from({ length: short() }, read);
  const texts = new Map<number, string>();
  const offsets: number[] = [];
  for (let index = 1, count = short(); index < count; index++) {
    const tag = bytes.readUInt8(skip(1));
    offsets[index] = at;
    if (tag === UTF8) texts.set(index, bytes.toString("utf8", skip(short()), at));
    else if (skip(CONSTANT_BYTES[tag] ?? NaN) + 8 === at) index++;
  }
  const textAt = (offset = 0): string => texts.get(bytes.readUInt16BE(offset)) ?? "";
  const className = (): string => textAt(offsets[short()]);
  const attributes = () =>
    times(() => ({ name: textAt(skip(2)), start: skip(bytes.readUInt32BE(skip(4))) }));

  const access = short();
  const name = className().replaceAll("/", ".");
  const parents = [className(), ...times(className)];
  for (let fieldsThenMethods = 0; fieldsThenMethods < 2; fieldsThenMethods++) {
    times(() => [skip(6), attributes()]);
  }
  const source = attributes().find((one) => one.name === "SourceFile");
  return {
    name,
    access,
    parents,
    source: source && textAt(source.start),
    texts: [...texts.values()],
  };
}

/** Finds the source files that a class may come from. A Scala file need not follow its package. */
export function sourceFinder(sources: string[]): (facts: ClassFacts) => string[] {
  const byName = new Map<string, string[]>();
  for (const file of new Set(sources)) {
    byName.set(path.basename(file), [...(byName.get(path.basename(file)) ?? []), file]);
  }
  return ({ name, source }) => {
    const packages = name.split(".");
    const simple = packages.pop()?.split("$")[0];
    const names = source ? [path.basename(source)] : [`${simple}.java`, `${simple}.scala`];
    const all = names.flatMap((one) => byName.get(one) ?? []);
    const inFolder = all.filter((file) => path.dirname(file).endsWith(path.join("/", ...packages)));
    if (inFolder.length > 0) return inFolder;
    // A file of that name in another package is not the source of a class whose own is gone.
    return all.filter((file) => {
      const declared = textOf(file).match(/\bpackage\s+(object\s+)?[^\s;{:]+/g) ?? [];
      const words = declared.flatMap((line) => line.split(/[\s.`]+/));
      return packages.every((part) => words.includes(part));
    });
  };
}

/** The classes and objects that a runner could load by name, if their source is among `sources`. */
export function classesIn(folder: string, sources: string[]): SourcedClass[] {
  const find = sourceFinder(sources);
  const found = new Map<string, string>();
  for (const file of filesUnder(folder).filter((one) => NAMED_CLASS.test(one))) {
    const facts = readClass(file);
    if (facts === undefined) continue;
    const name = facts.name.replace(/\$$/, "");
    const isInner = name.includes("$") && facts.texts.some((text) => NEEDS_OUTER.test(text));
    const [source] = isInner ? [] : find(facts);
    if (source) found.set(name, source);
  }
  return [...found].map(([name, file]) => ({ name, file }));
}

export function classFile(folder: string, name: string): string {
  return path.join(folder, `${name.replaceAll(".", "/")}.class`);
}

/** Whether a class, or an ancestor in one of `folders`, uses a name that `pattern` finds. */
export function uses(name: string, pattern: RegExp, folders: string[]): boolean {
  const facts = folders.map((folder) => readClass(classFile(folder, name))).find(Boolean);
  if (facts === undefined) return false;
  return (
    facts.texts.some((text) => pattern.test(text)) ||
    facts.parents.some((parent) => uses(parent, pattern, folders))
  );
}
