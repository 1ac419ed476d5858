import { readFileSync } from "node:fs";
import path from "node:path";

import { filesUnder, textOf } from "../disk/files.js";
import { attributesOf, Cursor, Pool } from "./constant-pool.js";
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

/** The magic number and the version; and a member's flags, name and type. */
const [HEADER_BYTES, MEMBER_HEADER_BYTES] = [8, 6];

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
  const cursor = new Cursor(bytes, HEADER_BYTES);
  const pool = new Pool(cursor);
  const [access, name, parent] = [cursor.u2(), pool.name(cursor.u2()), cursor.u2()];
  const parents = [parent, ...cursor.list(() => cursor.u2())].filter(Boolean);
  for (let fieldsThenMethods = 0; fieldsThenMethods < 2; fieldsThenMethods++) {
    cursor.list(() => [cursor.take(MEMBER_HEADER_BYTES), attributesOf(cursor, pool)]);
  }
  const source = attributesOf(cursor, pool).get("SourceFile");
  return {
    name: name.replaceAll("/", "."),
    access,
    parents: parents.map((index) => pool.name(index)),
    source: source && pool.text(source.readUInt16BE()),
    texts: pool.allTexts(),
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
