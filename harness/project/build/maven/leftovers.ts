import { existsSync, readdirSync, readFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";

import { filesUnder, isWithin } from "../../disk/files.js";
import { changedAt, digestOf, stampOf } from "../../disk/stamps.js";
import { readClass, sourceFinder } from "../class-files.js";
import { isOurLibrary } from "../jar-names.js";
import type { MavenModule } from "./description.js";
import { sourcesOf } from "./modules.js";

/**
 * Maven goes by modification times and never removes a copied resource, so its folders may hold
 * what no source gives any longer. For each file that was found sound, this has its stamp and a
 * digest of what it was made from.
 */
export type Ledger = Record<string, { stamp: string; origin: string }>;

/** Some files: their content, and when the last of them changed. */
interface Basis {
  digest: string;
  changedAt: number;
}

interface Product {
  file: string;
  /** Its source, or the resource that it is a copy of. A plugin's own work has none. */
  origins: string[];
  /** What it was compiled against. */
  against?: Basis;
}

/** The products that do not follow from today's sources, and a ledger of those that do. */
export function audit(
  modules: MavenModule[],
  before: Ledger,
  buildStart: number,
): { stale: string[]; ledger: Ledger } {
  const stale: string[] = [];
  const ledger: Ledger = {};
  const bases = new Map<string, Basis>();
  const wasEdited = (file: string): boolean =>
    changedAt(file) >= buildStart && !modules.some(({ target }) => isWithin(target, file));
  for (const { file, origins, against } of modules.flatMap(productsOf)) {
    const own = bases.get(origins.join()) ?? basisOf(origins);
    bases.set(origins.join(), own);
    const [stamp, madeAt] = [stampOf(file), changedAt(file)];
    const origin = own.digest + (against?.digest ?? "");
    const isNewest =
      origins.length > 0 && madeAt >= Math.max(own.changedAt, against?.changedAt ?? 0);
    const isSound =
      before[file]?.stamp === stamp
        ? before[file].origin === origin
        : madeAt >= buildStart || isNewest;
    // Nobody knows which version was compiled, so the next build must not keep the product.
    const isUnsure = madeAt >= buildStart && own.changedAt >= buildStart && origins.some(wasEdited);
    if (isSound) ledger[file] = { stamp, origin: isUnsure ? "" : origin };
    else stale.push(file);
  }
  return { stale, ledger };
}

function basisOf(files: string[], facts: string[] = []): Basis {
  return {
    digest: digestOf([...facts, ...files.map((file) => digestOf(readFileSync(file)))].join()),
    changedAt: files.reduce((latest, file) => Math.max(latest, changedAt(file)), 0),
  };
}

function productsOf(module: MavenModule): Product[] {
  return (["main", "test"] as const).flatMap((scope) => {
    const { output, resources } = module[scope];
    // Only what is in target/ is ours to remove.
    if (!isWithin(module.target, output)) return [];
    const find = sourceFinder(sourcesOf(module, scope));
    const against = classPathBasis(module, scope);
    return filesUnder(output).map((file) => {
      const copied = resources
        .map(({ from, to }) =>
          path.resolve(module.folder, from, path.relative(path.resolve(output, to), file)),
        )
        .filter(existsSync);
      const facts = copied.length === 0 && file.endsWith(".class") ? readClass(file) : undefined;
      return facts ? { file, origins: find(facts), against } : { file, origins: copied };
    });
  });
}

/**
 * Maven's Java compiler notices a change in other classes only if the same build made it, and a
 * constant from them would live on. The Scala plugin keeps track of that itself.
 */
function classPathBasis(module: MavenModule, scope: "main" | "test"): Basis {
  const entries = module.artifacts
    .filter((one) => scope === "test" || one.scope !== "test")
    .map(({ file }) => file)
    .filter((file) => !isOurLibrary(file));
  const tracksItself = module.executions.some(({ plugin }) => plugin === "scala-maven-plugin");
  const folders = tracksItself
    ? []
    : [...entries, ...(scope === "test" ? [module.main.output] : [])];
  const classes = folders.flatMap((one) => filesUnder(one)).filter((one) => one.endsWith(".class"));
  return basisOf(classes, entries);
}

/** Other classes may have been compiled against a stale one, so then all of them go. */
export async function removeLeftovers(modules: MavenModule[], stale: string[]): Promise<void> {
  const hasClasses = stale.some((file) => /\.(class|tasty)$/.test(file));
  // A plugin that finds its note of work done, such as unpacking a jar, would not do it again.
  const notes = hasClasses ? /markers$|^(analysis|maven-status)$|\.timestamp$/ : /markers$/;
  const doomed = modules.flatMap(({ target, main, test }) => {
    const names = existsSync(target) ? readdirSync(target) : [];
    const outputs = hasClasses ? [main.output, test.output] : [];
    return [
      ...outputs.filter((one) => one !== target && isWithin(target, one)),
      ...names.filter((name) => notes.test(name)).map((name) => path.join(target, name)),
    ];
  });
  for (const file of [...doomed, ...stale]) await rm(file, { recursive: true, force: true });
}
