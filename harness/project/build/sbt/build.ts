import { existsSync, statSync } from "node:fs";
import { cp } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../../../protocol/errors.js";
import type { FrameworkOptions } from "../../../protocol/plan.js";
import { filesUnder, isWithin, namesUnder } from "../../disk/files.js";
import { changedAt } from "../../disk/stamps.js";
import type { Java } from "../../toolchain/java.js";
import type { Setup } from "../../tools.js";
import { classesIn, classFile, isJvmSource, readClass, sourceFinder } from "../class-files.js";
import { describeBuild } from "../exchange.js";
import { ADD_INTEGRATION, leftOut } from "../left-out.js";
import type { BuildRequest, Built, JvmModule, SourcedClass, ToolBuild } from "../module.js";
import { inheritedOptions } from "../tool-options.js";
import { sbtCommand } from "./command.js";
import { sparksOwn, type Library } from "./libraries.js";
import { sbtSteps, type SbtSteps } from "./steps.js";

/** As sbt-plugin/src/main/scala/SparkDtcDescription.scala writes it. */
interface Description {
  version: number;
  modules: Described[];
  leftOut: { name: string; integration: boolean; roots: string[] }[];
  roots: string[];
  /** Where resources are copied. */
  copies: { from: string; to: string }[];
  bases: string[];
  outputs: string[];
  folder: string;
  javaOptions: string[];
}

interface Described {
  name: string;
  base: string;
  output: string;
  sources: string[];
  classPath: string[];
  libraries: Library[];
  /** These are absent for a job. */
  groups?: Group[];
  isIntegration?: boolean;
  frameworks?: string[];
  arguments?: FrameworkOptions["arguments"];
  hasHooks?: boolean;
}

interface Group {
  tests: string[];
  fork?: Pick<JvmModule, "javaOptions" | "env" | "javaHome"> & { folder?: string };
}

export async function buildWithSbt(
  setup: Setup,
  java: Java,
  request: BuildRequest,
): Promise<ToolBuild> {
  const { description } = await describeBuild(
    setup,
    request,
    await sbtCommand(setup, java, request),
  );
  const built = readSbtDescription(description, request);
  const described = JSON.parse(description) as Description & { steps: SbtSteps };
  await renewResources(described, built);
  const frameworks = described.modules.flatMap((module) => module.frameworks ?? []);
  const scalac = described.steps.units.map(({ roots, scalacOptions }) => ({
    roots,
    scalacOptions,
  }));
  return { ...built, scalac, steps: () => sbtSteps(described.steps, frameworks) };
}

/** sbt misses an edit of a resource that keeps its modification time. */
async function renewResources({ copies }: Description, { modules }: Built): Promise<void> {
  const used = new Set(modules.flatMap(({ classPath }) => classPath));
  for (const { from, to } of copies.filter((one) => used.has(one.to))) {
    for (const file of namesUnder(from)) {
      const copy = path.join(to, path.relative(from, file));
      const isMissed = existsSync(copy) && changedAt(file) > changedAt(copy);
      // A copy with another time is the work of a plugin, or comes from another folder.
      if (isMissed && Math.abs(statSync(file).mtimeMs - statSync(copy).mtimeMs) < 1) {
        await cp(file, copy, { preserveTimestamps: true, dereference: true });
      }
    }
  }
}

export function readSbtDescription(
  text: string,
  request: Pick<BuildRequest, "project" | "goal" | "modules">,
): Built {
  const description = JSON.parse(text || "{}") as Description;
  if (description.version !== 1) {
    throw environmentError(
      "SBT_PLUGIN_MISMATCH",
      "The sbt plugin's description of the build cannot be read. Use the plugin that comes with " +
        "this version of the harness.",
    );
  }
  const { modules, roots, bases, outputs } = description;
  const hooks = modules.filter(({ hasHooks }) => hasHooks).map(({ name }) => name);
  return {
    modules: modules.flatMap((module) => modulesOf(module, description, request.project)),
    sources: roots.flatMap((root) => filesUnder(root)).filter(isJvmSource),
    warnings: [
      ...(request.goal === "tests" ? leftOutWarnings(description, request.project) : []),
      ...hooks.map(
        (name) =>
          `Tests.Setup and Tests.Cleanup of ${name} are not run: they are code inside sbt. Move ` +
          "what the tests need into beforeAll, or into Test / javaOptions.",
      ),
    ],
    inputs: [...roots, ...bases.filter((base) => !isWithin(description.folder, base))],
    outputs,
  };
}

function modulesOf(module: Described, sbt: Description, project: string): JvmModule[] {
  const { name, base, classPath, output, sources, groups } = module;
  const common = { name, base, classPath, sparksOwn: sparksOwn(module.libraries) };
  if (groups === undefined) {
    const classes = classesIn(output, sources);
    return [{ ...common, classes, folder: project, javaOptions: [], env: {} }];
  }
  const frameworks = {
    classes: module.frameworks ?? [],
    arguments: module.arguments ?? [],
    includeTags: [],
    excludeTags: [],
  };
  // Builds often fork a JVM for each suite, to keep sessions apart, which a driver does anyway.
  const alike = new Map<string, Group>();
  for (const { tests, fork } of groups) {
    const before = alike.get(JSON.stringify([fork]))?.tests ?? [];
    alike.set(JSON.stringify([fork]), { fork, tests: [...before, ...tests] });
  }
  // Without a fork sbt ignores javaOptions and envVars, and tests run where sbt itself does.
  const unforked = { javaOptions: inheritedOptions(sbt.javaOptions), env: {} };
  return [...alike.values()].map(({ tests, fork }) => ({
    ...common,
    ...(fork ?? unforked),
    folder: path.resolve(sbt.folder, fork?.folder ?? "."),
    classes: sourced(tests.sort(), module),
    isIntegration: module.isIntegration,
    frameworks,
  }));
}

function sourced(names: string[], { output, sources, base }: Described): SourcedClass[] {
  const find = sourceFinder(sources);
  return names.map((name) => {
    const facts = readClass(classFile(output, name)) ?? readClass(classFile(output, `${name}$`));
    return { name, file: (facts && find(facts)[0]) ?? base };
  });
}

function leftOutWarnings({ leftOut: parts, modules }: Description, project: string): string[] {
  const compiled = new Set(modules.flatMap(({ sources }) => sources));
  return parts.flatMap(({ name, integration, roots }) => {
    const files = roots
      .flatMap((root) => filesUnder(root))
      .filter((file) => isJvmSource(file) && !compiled.has(file));
    const root = roots.find((one) => files.some((file) => isWithin(one, file))) ?? project;
    const advice = integration
      ? ADD_INTEGRATION
      : `The build does not aggregate ${name}; pass --module ${name} to run them.`;
    return leftOut(path.relative(project, path.dirname(root)), files, advice);
  });
}
