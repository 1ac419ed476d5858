import { existsSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";

import { newDraft, publish, retireSiblings } from "../../disk/cache.js";
import { filesUnder, textOf } from "../../disk/files.js";
import { digestOf, stampOf } from "../../disk/stamps.js";
import { compileError } from "../../incremental/compile-error.js";
import type { CompileJob } from "../../incremental/compiler.js";
import { isSpoilt, seal } from "../../incremental/seal.js";
import { clearShelf, KEEP_UNUSED_MS, pin } from "../../incremental/shelf.js";
import type { Warmth } from "../../incremental/warmth.js";
import { stateFolder } from "../../layout.js";
import type { Java } from "../../toolchain/java.js";
import type { Setup } from "../../tools.js";
import { classFile } from "../class-files.js";
import type { Survey } from "../inputs.js";
import type { BuildRequest, Built } from "../module.js";
import type { Recipe, RecipeUnit } from "./recipe.js";
import { addResources, type Resource } from "./resources.js";
import { isSourceOf, placeOf, type Obstacle } from "./steps.js";
import { census, type Census } from "./suite-shapes.js";

/** A build of the tool's, and the files as they are now. */
export interface Repeat {
  built: Built;
  recipe: Recipe;
  files: Survey;
  /** Whether `files` is still true. */
  holdsStill(): boolean;
}

const CENSUS = "census-1.json";

interface Stage {
  unit: RecipeUnit;
  folder: string;
  work: string;
  sources: CompileJob["sources"];
  resources: Resource[];
}

/**
 * Does what the tool would do after an edit, into folders of our own that are named after all that
 * went into them. It needs the build's lock. Gives nothing if a file changed meanwhile.
 */
export async function repeatBuild(
  setup: Setup,
  java: Java,
  request: BuildRequest,
  warmth: Warmth,
  repeat: Repeat,
): Promise<Built | Obstacle | undefined> {
  const shelf = await stateFolder(request.root, path.join("builds", "classes"));
  const stages = planStages(shelf, java, repeat);
  const twice = stages.find(
    ({ resources }) => new Set(resources.map((one) => one.place)).size < resources.length,
  );
  if (twice) return { obstacle: `two resources of ${twice.unit.name} have one name` };
  const folders = stages.map(({ folder }) => folder);
  pin(shelf, [...folders, ...stages.map(({ work }) => work)]);

  const drafts = new Map<string, string>();
  try {
    for (const folder of folders.filter((one) => !existsSync(one))) {
      drafts.set(folder, await newDraft(folder));
    }
    if (drafts.size > 0) {
      setup.progress("Compiling what changed");
      const { compileWarm } = await import("../../incremental/compiler.js");
      const jobs = jobsFor(stages, drafts);
      const { errors, trouble } = await compileWarm(setup, java, warmth, jobs);
      if (trouble !== undefined) {
        setup.warn(`Compiling without the warm compiler. ${trouble}`);
        return { obstacle: "the warm compiler cannot be used" };
      }
      for (const stage of errors === undefined ? stages : []) {
        const draft = drafts.get(stage.folder);
        if (draft) complete(stage, draft, (output) => classesOf(output, stages, drafts));
      }
      const isUnchanged =
        JSON.stringify(planStages(shelf, java, repeat)) === JSON.stringify(stages);
      if (!isUnchanged || !repeat.holdsStill()) return undefined;
      // A macro may need a resource, which the tool would have had on the class path.
      if (errors?.includes("macro")) return { obstacle: "a macro failed in the warm compiler" };
      if (errors !== undefined)
        throw compileError(errors.replaceAll(request.project + path.sep, ""));
      for (const [folder, draft] of drafts) await publish(draft, folder);
      clearShelf(shelf);
    }
  } finally {
    for (const draft of drafts.values()) await rm(draft, { recursive: true, force: true });
  }
  await retireSiblings(folders, KEEP_UNUSED_MS);
  return describe(request, repeat, stages);
}

function planStages(shelf: string, java: Java, { recipe, files }: Repeat): Stage[] {
  const stages: Stage[] = [];
  const all = Object.keys(files);
  const contentOf = (file: string): string => `${file} ${files[file]?.digest ?? stampOf(file)}`;
  // With the change time, an edit during a compile shows even if it is undone.
  const stamped = (file: string) => ({ file, stamp: digestOf(stampOf(file) + contentOf(file)) });
  const libraries = new Map<string, string>();
  for (const unit of recipe.units) {
    const { output, classPath, scalaVersion, scalacOptions, javacOptions, order } = unit;
    const sources = [...all.filter((file) => isSourceOf(unit, file)), ...unit.generated];
    const resources = [
      ...all
        .map((file) => ({ file, place: placeOf(unit, file) ?? "" }))
        .filter(({ place }) => place),
      ...unit.carried.map((place) => ({ file: path.join(output, place), place })),
    ];
    const upstream = stages.filter((stage) => classPath.includes(stage.unit.output));
    const against = classPath.map((entry) => {
      if (!libraries.has(entry)) libraries.set(entry, stampsIn(entry, recipe));
      return [entry, libraries.get(entry)];
    });
    const options = [scalaVersion, scalacOptions, javacOptions, order, java.version];
    const key = digestOf(
      JSON.stringify([output, against, options, upstream.map(({ work }) => work)]),
    );
    const contents = [...sources, ...resources.map(({ file }) => file)].map(contentOf);
    const places = resources.map(({ place }) => place);
    const name = unit.name.replace(/[^\w.-]/g, "_");
    const facts = [
      key,
      contents,
      places,
      unit.shapes !== undefined,
      upstream.map((one) => one.folder),
    ];
    let digest = digestOf(JSON.stringify(facts));
    // Not mended in place, because another command's tests may be running from it.
    while (isSpoilt(path.join(shelf, `${name}-${digest}`))) digest = digestOf(digest);
    stages.push({
      unit,
      folder: path.join(shelf, `${name}-${digest}`),
      work: path.join(shelf, `work-${name}-${key}`),
      sources: sources.map(stamped),
      resources: resources.map(({ file, place }) => ({ ...stamped(file), place })),
    });
  }
  return stages;
}

function stampsIn(entry: string, { units }: Recipe): string {
  if (units.some(({ output }) => output === entry)) return "";
  return (entry.endsWith(".jar") ? [entry] : filesUnder(entry)).map(stampOf).join();
}

function jobsFor(stages: Stage[], drafts: Map<string, string>): CompileJob[] {
  const works = new Map(stages.map(({ unit, work }) => [unit.output, path.join(work, "classes")]));
  return stages.map(({ unit, folder, work, sources }) => ({
    work,
    draft: drafts.get(folder),
    sources,
    classPath: unit.classPath.map((entry) => works.get(entry) ?? entry),
    scala: unit.scalaVersion,
    scalacOptions: unit.scalacOptions,
    javacOptions: [...unit.javacOptions, "-proc:none"],
    order: unit.order,
  }));
}

/** Our folder for one of the tool's. */
function classesOf(output: string, stages: Stage[], drafts?: Map<string, string>) {
  const folder = stages.find(({ unit }) => unit.output === output)?.folder;
  return folder && path.join(drafts?.get(folder) ?? folder, "classes");
}

function complete(stage: Stage, draft: string, ours: (output: string) => string | undefined): void {
  const { unit, work, sources, resources } = stage;
  const classes = path.join(draft, "classes");
  addResources(resources, path.join(work, "resources"), classes);
  seal(draft);
  if (unit.shapes === undefined) return;
  const visible = unit.classPath.flatMap((entry) => ours(entry) ?? []);
  const found = census(
    classes,
    sources.map(({ file }) => file),
    visible,
  );
  writeFileSync(path.join(draft, CENSUS), JSON.stringify(found));
}

/** The tool's description, with our folders for its own. */
function describe(
  { goal }: BuildRequest,
  { built, files }: Repeat,
  stages: Stage[],
): Built | Obstacle {
  const found = new Map<string, Census>();
  for (const { unit, folder } of stages.filter((stage) => stage.unit.shapes)) {
    const now = JSON.parse(textOf(path.join(folder, CENSUS))) as Census;
    const odd = goal === "tests" && difference(now.shapes, unit.shapes ?? []);
    if (odd) return { obstacle: `only it can say whether ${odd} is a suite to run` };
    found.set(unit.output, now);
  }
  const modules = built.modules.map((module) => {
    const classPath = module.classPath.map((entry) => classesOf(entry, stages) ?? entry);
    const now = found.get(module.classPath[0] ?? "")?.classes ?? [];
    const exists = (name: string): boolean =>
      [name, `${name}$`].some((one) => existsSync(classFile(classPath[0] ?? "", one)));
    const places = new Map(now.map(({ name, file }) => [name, file]));
    const listed = module.classes
      .filter(({ name }) => exists(name))
      .map(({ name, file }) => ({ name, file: places.get(name) ?? file }));
    return { ...module, classPath, classes: goal === "job" ? now : listed };
  });
  const ours = stages.flatMap(({ sources }) => sources.map(({ file }) => file));
  const sources = [...new Set([...built.sources.filter((file) => file in files), ...ours])];
  return { ...built, modules, sources };
}

function difference(one: string[], other: string[]): string | undefined {
  const odd =
    one.find((shape) => !other.includes(shape)) ?? other.find((shape) => !one.includes(shape));
  return odd?.split(" ")[0];
}
