import path from "node:path";

import { filesUnder, isFolder, isWithin, textOf } from "../../disk/files.js";
import { withLock } from "../../disk/lock.js";
import { changedAt, digestOf, stampOf } from "../../disk/stamps.js";
import type { Warmth } from "../../incremental/warmth.js";
import { stateFolder } from "../../layout.js";
import { packagePath } from "../../package.js";
import type { Java } from "../../toolchain/java.js";
import type { Setup } from "../../tools.js";
import * as inputs from "../inputs.js";
import type { BuildRequest, Built, ToolBuild } from "../module.js";
import { readState, writeState } from "../state.js";
import { changedFiles, needsTool } from "./edits.js";
import { evidenceOf, recipeFor, type Recipe } from "./recipe.js";
import { repeatBuild } from "./repeat.js";
import type { Obstacle } from "./steps.js";

/** What a build gave, and the evidence that it would give the same again. */
interface BuildRecord {
  version: 1;
  built: Built;
  files: inputs.Survey;
  surroundings: string;
  products: string;
  /** Milliseconds since the epoch, or 0 for a build that must not be reused. */
  usableUntil: number;
  /** The inputs that were written during the build. */
  rewritten?: string[];
  /** Only a warm run looks for one. */
  recipe?: Recipe | Obstacle;
}

const DAY_MS = 24 * 3600 * 1000;
const MOVING_VERSION =
  /-SNAPSHOT|<version>\s*([[(]|LATEST|RELEASE)|"(latest\.\w+|[\d.]*\+|[[(][\d.]*,.*)"/;

/**
 * Gives what `build` gave last time if nothing that it depends on has changed. With `warmth`, an
 * edit goes to the warm compiler if that can do all that the tool would. Else it builds.
 */
export async function buildUnlessUnchanged(
  setup: Setup,
  java: Java,
  request: BuildRequest,
  build: (reason?: string) => Promise<ToolBuild>,
  warmth?: Warmth,
): Promise<Built> {
  const { tool, root, project, goal, modules, integration, args } = request;
  const asked = JSON.stringify([tool, root, project, goal, modules, integration, args]);
  const folder = await stateFolder(root, "builds");
  const file = path.join(folder, `${digestOf(asked)}.json`);
  const look = (built: Built | undefined, before?: inputs.Survey) => {
    const named = { inputs: [...(built?.inputs ?? []), ...inputs.filesNamedIn(request)] };
    const all = inputs.inputFiles(request, setup.env, { ...named, outputs: built?.outputs ?? [] });
    const text = inputs.buildText(all, root);
    const facts = [java, inputs.environmentFacts(text, setup.env), inputs.commitOf(root), own()];
    const surroundings = digestOf(JSON.stringify(facts));
    return { files: inputs.survey(all, before), surroundings, text };
  };

  return withLock(setup, path.join(folder, "lock"), "Building the project", async () => {
    const last = readState<BuildRecord>(file);
    let [startedAt, before] = [Date.now(), look(last?.built, last?.files)];
    if (last && isCurrent(last, before)) return last.built;

    let reason: string | undefined;
    while (last && warmth && reason === undefined) {
      const { files } = before;
      const holdsStill = () => inputs.isSameContent(files, look(last.built, files).files);
      const recipe = recipeAfter(last, before, request);
      const result =
        "obstacle" in recipe
          ? recipe
          : await repeatBuild(setup, java, request, warmth, { ...last, recipe, files, holdsStill });
      if (result && !("obstacle" in result)) return result;
      reason = result?.obstacle;
      [startedAt, before] = [Date.now(), look(last.built, files)];
    }

    const { steps, ...made } = await build(reason);
    const how = warmth && steps?.();
    const recipe = how && ("obstacle" in how ? how : recipeFor(how, made, java, root));
    const { files, surroundings, text } = look(made, before.files);
    const built = { ...made, expiresAt: startedAt + lifetime(made, text) };
    // After an edit during the build, nobody knows which version of the file was compiled.
    // That goes for one that was undone too. What is written in each build is a generator's work.
    const rewritten = Object.keys(files).filter(
      (name) => changedAt(name) >= startedAt && isRead(name, built, root),
    );
    const heldStill =
      rewritten.every((name) => last?.rewritten?.includes(name)) &&
      Object.entries(files).every(([name, { digest }]) =>
        before.files[name] ? before.files[name].digest === digest : changedAt(name) < startedAt,
      ) &&
      Object.keys(before.files).every((name) => changedAt(name) < Infinity);
    const usableUntil = heldStill ? built.expiresAt : 0;
    const products = productsOf(built);
    await writeState(file, {
      version: 1,
      built,
      files,
      surroundings,
      products,
      usableUntil,
      rewritten,
      recipe,
    });
    return built;
  });
}

function isCurrent(last: BuildRecord, now: Pick<BuildRecord, "files" | "surroundings">): boolean {
  return (
    Date.now() < last.usableUntil &&
    last.surroundings === now.surroundings &&
    inputs.isSameContent(last.files, now.files) &&
    last.products === productsOf(last.built)
  );
}

/** How to get from the last build to one of today's files without the tool. */
function recipeAfter(
  last: BuildRecord,
  now: Pick<BuildRecord, "files" | "surroundings"> & { text: string },
  { root, args }: BuildRequest,
): Recipe | Obstacle {
  const { recipe = { obstacle: "its last build was not a warm run's" } } = last;
  if ("obstacle" in recipe) return recipe;
  const parents = Object.keys(now.files).filter((file) => file.endsWith(".pom"));
  const definition = [now.text, ...parents.map(textOf), ...args].join("\n");
  const obstacle =
    changedFiles(last.files, now.files)
      .map((file) => needsTool(recipe, root, file, definition))
      .find(Boolean) ??
    Object.entries({
      "a file changed during its last build": last.usableUntil === 0,
      "a snapshot or a moving version may have changed": Date.now() >= last.usableUntil,
      "the commit, Java, a variable or the harness changed": last.surroundings !== now.surroundings,
      "a library or one of its own files changed":
        recipe.evidence !== evidenceOf(recipe.units, last.built),
    }).find(([, holds]) => holds)?.[0];
  return obstacle === undefined ? recipe : { obstacle };
}

/** Only the tool can say what a snapshot is now. It looks up moving versions once a day. */
function lifetime({ modules, outputs }: Built, buildText: string): number {
  const isSnapshot = (entry: string): boolean =>
    entry.includes("-SNAPSHOT") &&
    entry.endsWith(".jar") &&
    !outputs.some((one) => isWithin(one, entry));
  if (modules.some(({ classPath }) => classPath.some(isSnapshot))) return 0;
  return MOVING_VERSION.test(buildText) ? DAY_MS : 365 * DAY_MS;
}

/** Whether the build is known to read the file, which no tool's own note or report is. */
function isRead(file: string, built: Built, root: string): boolean {
  return (
    built.sources.includes(file) ||
    inputs.isBuildFile(file, root) ||
    inputs.pureInputs(built).some((one) => isWithin(one, file))
  );
}

/** Another version of the harness may read a build differently. */
function own(): string[] {
  const folders = ["dist/project/build", "sbt-plugin/probe", "sbt-plugin/src", "maven-extension"];
  const files = folders.flatMap((folder) => filesUnder(packagePath(folder)));
  return [...files, packagePath("package.json")].map((file) => digestOf(textOf(file)));
}

function productsOf({ modules }: Built): string {
  const entries = [...new Set(modules.flatMap(({ classPath }) => classPath))];
  const files = entries.flatMap((entry) => (isFolder(entry) ? filesUnder(entry) : [entry]));
  return digestOf(files.map((file) => `${file} ${stampOf(file)}`).join("\n"));
}
