import path from "node:path";

import type { Survey } from "./inputs.js";
import { isOurLibrary } from "./jar-names.js";
import { TOOL_BOUND, type Recipe } from "./recipe.js";
import { isBelow, isOrdinary, isSourceOf, placeOf } from "./steps.js";

/** The files that were edited, added or removed. */
export function changedFiles(before: Survey, now: Survey): string[] {
  const files = new Set([...Object.keys(before), ...Object.keys(now)]);
  return [...files].filter((file) => before[file]?.digest !== now[file]?.digest);
}

/** Why a change of this file needs the tool, as words that follow "because". */
export function needsTool(
  { units, hasGenerators }: Pick<Recipe, "units" | "hasGenerators">,
  root: string,
  file: string,
  read: (file: string) => string,
): string | undefined {
  const name = path.relative(root, file);
  const compiling = units.filter((unit) => isSourceOf(unit, file));
  const isResource = units.some(({ otherResources }) =>
    otherResources.some((one) => isBelow(one, file)),
  );
  if (isResource) return `${name} is not copied as it is`;
  if (compiling.length > 0) {
    const text = read(file);
    if (file.endsWith(".java") && compiling.some(({ leavesJava }) => leavesJava)) {
      return `${name} is Java, which only it can compile here`;
    }
    if (file.endsWith("module-info.java") || TOOL_BOUND.test(text)) return `${name} relies on it`;
    const lacksLibrary = compiling.some(
      ({ classPath }) =>
        !classPath.some(isOurLibrary) && classPath.some((one) => one.includes("spark-core")),
    );
    return lacksLibrary && text.includes("sparkdtc") ? `${name} now uses sparkdtc` : undefined;
  }
  if (units.some((unit) => placeOf(unit, file) !== undefined)) {
    if (file.includes("/META-INF/services/javax.annotation")) return `${name} changed`;
    return hasGenerators ? `a plugin may generate code from ${name}` : undefined;
  }
  // Editors keep their swap files and backups beside a source.
  const isLitter =
    !isOrdinary(path.basename(file)) &&
    !/\.(scala|java)$/.test(file) &&
    units.some(({ roots }) => roots.some((one) => isBelow(one, file))) &&
    !units.some(({ resources }) => resources.some(({ from }) => isBelow(from, file)));
  return isLitter ? undefined : `${name} changed`;
}
