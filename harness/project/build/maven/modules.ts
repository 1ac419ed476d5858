import path from "node:path";
import { isDeepStrictEqual } from "node:util";

import { filesUnder, isFolder } from "../../disk/files.js";
import { classesIn, isJvmSource, uses } from "../class-files.js";
import { isSparkArtifact } from "../jar-names.js";
import { ADD_INTEGRATION, leftOut } from "../left-out.js";
import type { BuildRequest, Built, JvmModule, SourcedClass } from "../module.js";
import { Parameters, type MavenDescription, type MavenModule } from "./description.js";
import { classPattern, runnersOf, type MavenRunner } from "./runners.js";

type Part = Pick<Built, "modules" | "warnings">;

/** What Surefire's providers run. ScalaTest is among it only by way of JUnit's `@RunWith`. */
const JUNIT = /(^|L)(org\/junit|junit\/framework|org\/testng|munit|org\/specs2|net\/jqwik)\//;
const SCALATEST = /(^|L)org\/scalatest\//;
const FRAMEWORK = /junit|testng|scalatest|munit|specs2|utest|scalacheck|zio-test|weaver/;
const INTEGRATION_NAME = /(^|\.)IT[A-Z][^.]*$|IT(Case)?$/;

/** The Scala plugin compiles its own folders without telling Maven of them. */
export function sourceRoots(module: MavenModule, scope: "main" | "test"): string[] {
  const parameter = scope === "main" ? "sourceDir" : "testSourceDir";
  const scala = module.executions
    .filter(({ plugin }) =>
      /^(scala-maven|maven-scala|kotlin-maven|gmavenplus)-plugin$/.test(plugin),
    )
    .flatMap(({ configuration }) => [
      new Parameters(configuration, {}).text(parameter),
      ...["scala", "kotlin", "groovy"].map((language) => `src/${scope}/${language}`),
      path.join(module[scope].sources[0] ?? "src/java", "..", "scala"),
    ]);
  const roots = [...module[scope].sources, ...scala].filter(Boolean);
  return [...new Set(roots.map((root) => path.resolve(module.folder, root)))];
}

export function sourcesOf(module: MavenModule, scope: "main" | "test"): string[] {
  const files = sourceRoots(module, scope).flatMap((root) => filesUnder(root));
  return [...new Set(files)].filter(isJvmSource);
}

export function jobModule(module: MavenModule, project: string): JvmModule {
  const artifacts = module.artifacts.filter(({ scope }) => scope !== "test");
  return {
    ...commonOf(module),
    folder: project,
    classPath: [module.main.output, ...artifacts.map(({ file }) => file)],
    classes: classesIn(module.main.output, sourcesOf(module, "main")),
    javaOptions: [],
    env: {},
  };
}

/** Gives each test class to every execution of a plugin that would run it. */
export function testModules(
  module: MavenModule,
  maven: MavenDescription,
  request: Pick<BuildRequest, "integration">,
): Part {
  const { test, main, artifacts } = module;
  const classPath = [test.output, main.output, ...artifacts.map(({ file }) => file)];
  const folders = classPath.filter(isFolder);
  const runners = runnersOf(module, maven).sort(
    (one, other) => Number(one.isIntegration) - Number(other.isIntegration),
  );
  const hasScalaTest = runners.some(({ plugin }) => plugin === "scalatest");
  const usual = runners.find(({ plugin }) => plugin === "surefire");
  const hasFailsafe = runners.some(({ plugin }) => plugin === "failsafe");
  const standIn = usual && !hasFailsafe ? [{ ...usual, isIntegration: true }] : [];

  const taken = new Map<MavenRunner, SourcedClass[]>();
  const left = { integration: [] as string[], skipped: [] as string[], unbound: [] as string[] };
  // Without a framework there are only helpers, whatever their names.
  const hasFramework = artifacts.some(({ id }) => FRAMEWORK.test(id));
  for (const one of hasFramework ? classesIn(test.output, sourcesOf(module, "test")) : []) {
    const isJUnit = uses(one.name, JUNIT, folders);
    const isScalaTest = uses(one.name, SCALATEST, folders);
    if (one.name.includes("$") && !isJUnit && !isScalaTest) continue;
    const able = runners.filter(
      (runner) =>
        runner.selects(one.name) &&
        (runner.plugin === "scalatest" ? isScalaTest || !isJUnit : isJUnit || !hasScalaTest),
    );
    // Maven has no plugin for these, yet whoever wrote them wants to hear of them.
    const isStray = able.length === 0 && usual !== undefined && !usual.isNarrowed;
    if (isStray && isJUnit && INTEGRATION_NAME.test(one.name)) {
      able.push(...standIn);
    } else if (isStray && isScalaTest && !isJUnit && !hasScalaTest) {
      able.push(usual);
      if (!usual.isSkipped) left.unbound.push(one.file);
    }
    const active = able.filter(({ isSkipped }) => !isSkipped);
    // Executions often share classes, and divide their tests by tag.
    const distinct = active.filter(
      (runner) => runner === active.find(({ how }) => isDeepStrictEqual(how, runner.how)),
    );
    for (const runner of distinct) {
      if (request.integration || !runner.isIntegration) {
        taken.set(runner, [...(taken.get(runner) ?? []), one]);
      } else if (isJUnit || isScalaTest) left.integration.push(one.file);
    }
    if (active.length === 0 && able.length > 0 && (isJUnit || isScalaTest))
      left.skipped.push(one.file);
  }

  // A module without tests may still have a src/it that needs its class path.
  if (taken.size === 0 && usual) taken.set(usual, []);
  const modules = [...taken].map(([runner, classes]) => {
    const dropped = runner.droppedFromClassPath.map((one) =>
      classPattern(one.replaceAll(":", "/")),
    );
    const gone = artifacts.filter(({ id }) => dropped.some((is) => is(id.replace(":", "/"))));
    const kept = classPath.filter((entry) => !gone.some(({ file }) => file === entry));
    const { how, isIntegration } = runner;
    const all = [...kept, ...runner.addedToClassPath];
    return { ...commonOf(module), ...how, isIntegration, classPath: all, classes };
  });
  const warnings = [
    ...[...taken.keys()].flatMap((runner) => runner.warnings),
    ...leftOut(`the integration-test phase of ${module.name}`, left.integration, ADD_INTEGRATION),
    ...leftOut(module.name, left.skipped, "The build skips them, as with skipTests."),
  ];
  if (left.unbound.length > 0) {
    warnings.push(
      `${module.name} has no scalatest-maven-plugin, so mvn test leaves out the ScalaTest suites that run here.`,
    );
  }
  return { modules, warnings };
}

function commonOf({ name, folder, artifacts }: MavenModule) {
  const brought = artifacts.filter(({ trail }) => trail.slice(1).some(isSparkArtifact));
  return { name, base: folder, sparksOwn: brought.map(({ file }) => file) };
}
