import path from "node:path";

import { textOf } from "../../disk/files.js";
import { mentionsTemporal } from "../../shim/temporal.js";
import type { Survey } from "../inputs.js";
import { isOurLibrary } from "../jar-names.js";
import type { Recipe } from "./recipe.js";
import { isBelow, isOrdinary, isSourceOf, placeOf } from "./steps.js";
import { reliesOnTool } from "./tool-bound.js";

/** What tests read and write, and no tool looks for by itself. */
const DATA = /(\.(txt|csv|tsv|json|jsonl|parquet|avro|orc|sql|py|gz)|\/_SUCCESS|\/part-\d+)$/;
const TOOLS_OWN = /(^|\/)(\.\.|src|project|lib|\.mvn)\//;
/** Maven often puts the name of such a file together from properties. */
const READS_PROPERTIES = /<filter>|properties-maven-plugin|systemPropertiesFile/;

/** The files that were edited, added or removed. */
export function changedFiles(before: Survey, now: Survey): string[] {
  const files = new Set([...Object.keys(before), ...Object.keys(now)]);
  return [...files].filter((file) => before[file]?.digest !== now[file]?.digest);
}

/**
 * Why a change of this file needs the tool, as words that follow "because". `definition` is the
 * text of the build's files and arguments.
 */
export function needsTool(
  { units, hasGenerators }: Pick<Recipe, "units" | "hasGenerators">,
  root: string,
  file: string,
  definition: string,
): string | undefined {
  const name = path.relative(root, file);
  const compiling = units.filter((unit) => isSourceOf(unit, file));
  const isIn = (folders: string[]): boolean => folders.some((one) => isBelow(one, file));
  if (isIn(units.flatMap(({ otherResources }) => otherResources))) {
    return `${name} is not copied as it is`;
  }
  const isResource = units.some((unit) => placeOf(unit, file) !== undefined);
  const isData = DATA.test(file) && !TOOLS_OWN.test(name);
  const inSources = isIn(units.flatMap(({ roots }) => roots));
  const inResources = isIn(units.flatMap(({ resources }) => resources.map(({ from }) => from)));

  if (compiling.length === 0 && !isResource && (!isData || inResources)) {
    // Editors keep their swap files and backups beside a source.
    const isLitter = !isOrdinary(path.basename(file)) && !/\.(scala|java)$/.test(file);
    return isLitter && inSources && !inResources ? undefined : `${name} changed`;
  }
  if (mayRead(definition, file)) return `the build may read ${name}`;
  if ((compiling.length > 0 || isResource) && reliesOnTool(file)) return `${name} relies on it`;
  if (compiling.length === 0) {
    if (file.includes("/META-INF/services/javax.annotation")) return `${name} changed`;
    return hasGenerators ? `a plugin may generate code from ${name}` : undefined;
  }
  if (file.endsWith(".java") && compiling.some(({ leavesJava }) => leavesJava)) {
    return `${name} is Java, which only it can compile here`;
  }
  const lacksLibrary = compiling.some(
    ({ classPath }) =>
      !classPath.some(isOurLibrary) && classPath.some((one) => one.includes("spark-core")),
  );
  const text = textOf(file);
  if (lacksLibrary && text.includes("sparkdtc")) return `${name} now uses sparkdtc`;
  const lacksTemporal = compiling.some(({ classPath }) => {
    const ours = classPath.filter(isOurLibrary).map((one) => path.basename(one));
    return ours.includes("sparkdtc-equality.jar") && !ours.includes("sparkdtc-temporal.jar");
  });
  return lacksTemporal && mentionsTemporal(text) ? `${name} now uses sparkdtc.temporal` : undefined;
}

/** A build may take its filters, its list of suites or its tests' settings from any file. */
function mayRead(definition: string, file: string): boolean {
  return (
    definition.includes(path.basename(file)) ||
    (file.endsWith(".properties") && READS_PROPERTIES.test(definition))
  );
}
