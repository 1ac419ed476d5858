import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import path from "node:path";

import { filesUnder, isFolder, namesUnder } from "../../disk/files.js";
import { digestOf, stampOf } from "../../disk/stamps.js";
import { bridgeFor } from "../../incremental/toolkit.js";
import type { Java } from "../../toolchain/java.js";
import { readClass, sourceFinder } from "../class-files.js";
import type { Built } from "../module.js";
import { isBelow, isSourceOf, placeOf, type Obstacle, type Steps, type Unit } from "./steps.js";
import { census } from "./suite-shapes.js";
import { namesToolsFolder, reliesOnTool } from "./tool-bound.js";

export interface RecipeUnit extends Unit {
  /** What plugins made in the tool's folders: sources, and resources by their place in `output`. */
  generated: string[];
  carried: string[];
  /** Those of the tool's own classes, if this folder has a module's suites. */
  shapes?: string[];
}

/** How to repeat a build after an edit. Each unit comes after those that it needs. */
export interface Recipe {
  units: RecipeUnit[];
  hasGenerators: boolean;
  evidence: string;
}

/** The inliner copies code where Zinc does not see it, and the others keep or use further files. */
const SCALAC_OBSTACLE =
  /^(-opt.*(inline|l:project|l:classpath|:_)|-optimi[sz]e|-Ycache-.*:always|-Ypickle|-Yjava-tasty|-sourcepath|@)|\$\{/;
const JAVAC_OBSTACLE = /^(-(-?processor|Xplugin|proc:only|sourcepath|-module|-patch|[hsJ]$|J-)|@)/;
const PLAIN_PLUGIN = /kind-projector|better-monadic-for|paradise|silencer-plugin|wartremover/;
const PROCESSORS = "META-INF/services/javax.annotation.processing.Processor";

/** Checks the tool's steps against what it has just made of the sources. */
export function recipeFor(steps: Steps, built: Built, java: Java, root: string): Recipe | Obstacle {
  if (steps.javaVersion !== java.version) {
    return { obstacle: `it runs on another Java, ${steps.javaVersion}` };
  }
  const isMade = (file: string): boolean => built.outputs.some((one) => isBelow(one, file));
  const outputs = steps.units.map(({ output }) => output);
  const entries = [...built.modules, ...steps.units].flatMap(({ classPath }) => classPath);
  const foreign = entries.find((one) => isMade(one) && !outputs.includes(one) && existsSync(one));
  if (foreign) return { obstacle: `only it can make ${path.relative(root, foreign)}` };
  const settings = JSON.stringify(
    built.modules.map((one) => [one.javaOptions, one.env, one.folder, one.frameworks?.arguments]),
  );
  if (
    namesToolsFolder(settings) ||
    outputs.some((one) => settings.includes(path.relative(root, one)))
  ) {
    return { obstacle: "the tests' settings name its folder of classes" };
  }
  const ordered = inOrder(steps.units);
  if (ordered.length === 0 || new Set(outputs).size < steps.units.length) {
    return { obstacle: "it does not say in which order it compiles" };
  }
  const units: RecipeUnit[] = [];
  for (const unit of ordered) {
    const checked = check(unit, isMade, root);
    if (typeof checked === "string") return { obstacle: checked };
    const hasSuites =
      unit.isTests || built.modules.some(({ classPath }) => classPath[0] === unit.output);
    const visible = unit.classPath.filter((one) => outputs.includes(one));
    const shapes = hasSuites ? census(unit.output, sourcesOf(unit), visible).shapes : undefined;
    units.push({ ...checked, shapes });
  }
  return { units, hasGenerators: steps.hasGenerators, evidence: evidenceOf(units, built) };
}

/** Changes with all that a repeat takes from the tool. The tool's classes are not among that. */
export function evidenceOf(units: RecipeUnit[], { modules }: Built): string {
  const outputs = new Set(units.map(({ output }) => output));
  const entries = new Set([...modules, ...units].flatMap(({ classPath }) => classPath));
  const files = [
    ...[...entries]
      .filter((one) => !outputs.has(one))
      .flatMap((one) => (one.endsWith(".jar") || !isFolder(one) ? [one] : filesUnder(one))),
    ...units.flatMap(({ generated, carried, output, scalacOptions }) => [
      ...generated,
      ...carried.map((name) => path.join(output, name)),
      ...pluginsIn(scalacOptions),
    ]),
  ];
  // Whoever cleans the build wants the tool to run.
  const present = [...outputs].filter(existsSync);
  return digestOf([...present, ...files.map((file) => `${file} ${stampOf(file)}`)].join("\n"));
}

function sourcesOf(unit: Unit): string[] {
  const files = new Set(unit.roots.flatMap((root) => filesUnder(root)));
  return [...files].filter((file) => isSourceOf(unit, file));
}

function inOrder(units: Unit[]): Unit[] {
  const done: Unit[] = [];
  for (let left = units; left.length > 0; left = left.filter((unit) => !done.includes(unit))) {
    const waiting = new Set(left.map(({ output }) => output));
    const ready = left.filter(({ classPath }) => !classPath.some((one) => waiting.has(one)));
    if (ready.length === 0) return [];
    done.push(...ready);
  }
  return done;
}

/** Text is an obstacle. */
function check(unit: Unit, isMade: (file: string) => boolean, root: string): RecipeUnit | string {
  const { name, output, scalaVersion, scalacOptions, javacOptions } = unit;
  const sources = sourcesOf(unit);
  if (scalaVersion && !bridgeFor(scalaVersion)) return `${name} is in Scala ${scalaVersion}`;
  const option =
    scalacOptions.find((one) => SCALAC_OBSTACLE.test(one)) ??
    javacOptions.find((one) => JAVAC_OBSTACLE.test(one)) ??
    pluginsIn(scalacOptions, 1).find(
      (jar) => !path.isAbsolute(jar) || !PLAIN_PLUGIN.test(path.basename(jar)),
    );
  if (option) return `${name} is compiled with ${option.replace(/^\/.*\/|=.*/, "")}`;
  const copies = filesUnder(output).filter((file) => !file.endsWith(".class"));
  const bound = [...sources, ...copies].find(reliesOnTool);
  if (bound) return `${path.relative(root, bound)} relies on it`;

  const hasJava = sources.some((file) => file.endsWith(".java"));
  const processor =
    hasJava && !javacOptions.includes("-proc:none") && unit.classPath.find(hasProcessor);
  if (processor) return `${path.basename(processor)} has an annotation processor`;

  const isCopied = (file: string): boolean => {
    const place = placeOf(unit, file);
    const copy = path.join(output, place ?? "");
    return !place || (existsSync(copy) && readFileSync(copy).equals(readFileSync(file)));
  };
  const resources = unit.resources.filter(
    ({ from }) => !isMade(from) && namesUnder(from).every(isCopied),
  );
  const others = unit.resources.filter((one) => !resources.includes(one)).map(({ from }) => from);
  const plain = { ...unit, resources, otherResources: [...unit.otherResources, ...others] };
  const places = new Set(
    resources.flatMap(({ from }) => namesUnder(from).map((file) => placeOf(plain, file))),
  );
  const rest = filesUnder(output)
    .map((file) => path.relative(output, file))
    .filter((place) => !places.has(place));
  const find = sourceFinder(sources);
  const orphan = rest.find((place) => {
    const facts = place.endsWith(".class") && readClass(path.join(output, place));
    return facts && find(facts).length === 0;
  });
  if (orphan) return `no source of ${name} accounts for ${orphan}`;
  return {
    ...plain,
    // Nobody has looked for processors where there was no Java.
    leavesJava: unit.leavesJava || !hasJava,
    generated: sources.filter(isMade),
    carried: rest.filter((place) => !place.endsWith(".class")),
  };
}

/** The jars of scalac's plugins. In each option, the plugin's own comes first. */
function pluginsIn(options: string[], each?: number): string[] {
  return options
    .flatMap((one) => /^-Xplugin:(.+)/.exec(one)?.[1]?.split(",") ?? [])
    .flatMap((classPath) => classPath.split(path.delimiter).slice(0, each));
}

/** Log4j's comes with Spark, and does nothing for sources that `reliesOnTool` lets through. */
function hasProcessor(entry: string): boolean {
  if (!existsSync(entry) || path.basename(entry).startsWith("log4j-core")) return false;
  if (isFolder(entry)) return existsSync(path.join(entry, PROCESSORS));
  const descriptor = openSync(entry, "r");
  try {
    const { size } = fstatSync(descriptor);
    const from = (start: number): Buffer => {
      const bytes = Buffer.alloc(size - start);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
    };
    // A zip ends with the place of its list of names. Failing that, all of it is searched.
    const end = from(Math.max(0, size - 22));
    const list = end.toString("latin1", 0, 4) === "PK\x05\x06" ? end.readUInt32LE(16) : 0;
    return from(list < size ? list : 0).includes(PROCESSORS);
  } finally {
    closeSync(descriptor);
  }
}
