import { existsSync, readdirSync, readFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";

import { filesUnder, isWithin } from "../files.js";
import { readClass, sourceFinder } from "./class-files.js";
import { digestOf, stampOf } from "./inputs.js";
import { isOurLibrary } from "./jar-names.js";
import type { MavenModule } from "./maven-description.js";
import { sourcesOf } from "./maven-modules.js";
import { changedAt } from "./record.js";

/**
 * Maven goes by modification times and never removes a copied resource, so its folders may hold
 * what no source gives any longer. For each file that was found sound, this has its stamp and a
 * digest of what it was made from.
 */
export type Ledger = Record<string, { stamp: string; origin: string }>;

/** The products that do not follow from today's sources, and a ledger of those that do. */
export function audit(
  modules: MavenModule[],
  before: Ledger,
  buildStart: number,
): { stale: string[]; ledger: Ledger } {
  const stale: string[] = [];
  const ledger: Ledger = {};
  const digests = new Map<string, string>();
  const digest = (file: string): string => {
    if (!digests.has(file)) digests.set(file, digestOf(readFileSync(file)));
    return digests.get(file) ?? "";
  };
  for (const { file, origins, libraries } of modules.flatMap(productsOf)) {
    const [stamp, madeAt] = [stampOf(file), changedAt(file)];
    const origin = digestOf([libraries, ...origins.map(digest)].join());
    const isSound =
      before[file]?.stamp === stamp
        ? before[file].origin === origin
        : madeAt >= buildStart ||
          (origins.length > 0 && origins.every((one) => changedAt(one) <= madeAt));
    if (isSound) ledger[file] = { stamp, origin };
    else stale.push(file);
  }
  return { stale, ledger };
}

function productsOf(module: MavenModule): { file: string; origins: string[]; libraries: string }[] {
  return (["main", "test"] as const).flatMap((scope) => {
    const { output, resources } = module[scope];
    // Only what is in target/ is ours to remove.
    if (!isWithin(module.target, output)) return [];
    const find = sourceFinder(sourcesOf(module, scope));
    const jars = module.artifacts
      .filter((one) => one.file.endsWith(".jar") && !isOurLibrary(one.file))
      .filter((one) => scope === "test" || one.scope !== "test");
    const libraries = digestOf(jars.map(({ file }) => file).join());
    return filesUnder(output).map((file) => {
      const copied = resources
        .map(({ from, to }) =>
          path.resolve(module.folder, from, path.relative(path.resolve(output, to), file)),
        )
        .filter(existsSync);
      const facts = copied.length === 0 && file.endsWith(".class") ? readClass(file) : undefined;
      return facts
        ? { file, origins: find(facts), libraries }
        : { file, origins: copied, libraries: "" };
    });
  });
}

/** Other classes may have been compiled against a stale one, so then all of them go. */
export async function removeLeftovers(modules: MavenModule[], stale: string[]): Promise<void> {
  const compiled = modules.flatMap(({ target, main, test }) => {
    const names = existsSync(target) ? readdirSync(target) : [];
    const notes = names.filter((name) => /^(analysis|maven-status|.*\.timestamp)$/.test(name));
    const outputs = [main.output, test.output].filter(
      (one) => one !== target && isWithin(target, one),
    );
    return [...outputs, ...notes.map((name) => path.join(target, name))];
  });
  const doomed = stale.some((file) => /\.(class|tasty)$/.test(file)) ? compiled : stale;
  for (const file of doomed) await rm(file, { recursive: true, force: true });
}
