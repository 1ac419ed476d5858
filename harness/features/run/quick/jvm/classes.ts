import { readFileSync } from "node:fs";
import path from "node:path";

import { filesUnder } from "../../../../project/disk/files.js";
import { errnoOf } from "../../../../protocol/errors.js";
import { parseClass, type ClassFile } from "./class-file.js";
import { Methods } from "./methods.js";

/** Gives the value that `map` has for `key`, which is made on first use. */
export function remembered<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as Value;
}

/** The project's classes, each read when it is first asked for. Names have slashes. */
export class Classes {
  private readonly files = new Map<string, ClassFile | undefined>();
  private readonly methods = new Map<ClassFile, Methods>();
  private readonly lineages = new Map<string, ClassFile[]>();
  private listing?: Set<string>;

  constructor(readonly folders: string[]) {}

  /** Throws if its file is damaged. */
  get(name: string): ClassFile | undefined {
    return remembered(this.files, name, () => this.read(name));
  }

  methodsOf(file: ClassFile): Methods {
    return remembered(this.methods, file, () => new Methods(file));
  }

  /** The class and its supertypes in the project, superclasses first. */
  lineage(name: string): ClassFile[] {
    return remembered(this.lineages, name, () => {
      const file = this.get(name);
      return file
        ? [...new Set([file, ...file.supertypes.flatMap((one) => this.lineage(one))])]
        : [];
    });
  }

  /** The nearest supertypes that are not the project's. */
  librarySupertypes(name: string): string[] {
    return this.lineage(name).flatMap((file) => file.supertypes.filter((one) => !this.get(one)));
  }

  /** Every class file and resource, by its name on the class path. */
  entries(): Set<string> {
    return (this.listing ??= new Set(
      this.folders
        .flatMap((folder) => filesUnder(folder).map((file) => path.relative(folder, file)))
        .map((name) => name.replaceAll(path.sep, "/"))
        .sort(),
    ));
  }

  names(): string[] {
    return [...this.entries()].flatMap((entry) => /^(.*)\.class$/.exec(entry)?.[1] ?? []);
  }

  /** The classes that a dotted name may stand for, in Java's spelling or in Scala's. */
  spelled(dotted: string): string[] {
    const parts = dotted.split(".");
    return parts
      .map((_, at) => [...parts.slice(0, at), parts.slice(at).join("$")].join("/"))
      .flatMap((name) => [name, `${name}$`])
      .filter((name) => this.entries().has(`${name}.class`));
  }

  private read(name: string): ClassFile | undefined {
    for (const folder of this.folders) {
      try {
        return parseClass(readFileSync(path.join(folder, `${name}.class`)));
      } catch (error) {
        if (!["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(errnoOf(error) ?? "")) throw error;
      }
    }
    return undefined;
  }
}
