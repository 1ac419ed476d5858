import { existsSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../../../protocol/errors.js";
import { buildOnce, cachePath } from "../../disk/cache.js";
import { contentDigest, filesUnder } from "../../disk/files.js";
import { stateFolder } from "../../layout.js";
import { packagePath } from "../../package.js";
import { writeJar } from "../../toolchain/jar.js";
import type { Java } from "../../toolchain/java.js";
import { installedMaven, resolveJars } from "../../toolchain/maven.js";
import { isProgram, lastLines, runTool, type Setup } from "../../tools.js";
import { describeBuild, type ToolCommand } from "../exchange.js";
import type { BuildRequest, Built, ToolBuild } from "../module.js";
import { readState, writeState } from "../state.js";
import type { MavenDescription } from "./description.js";
import { audit, removeLeftovers, type Ledger } from "./leftovers.js";
import { jobModule, sourceRoots, sourcesOf, testModules } from "./modules.js";
import { mavenSteps, scalacUses } from "./steps.js";

/** The oldest Maven that the extension is meant for. */
const MAVEN_API = "org.apache.maven:maven-core:3.6.3";
const SCOPES = ["main", "test"] as const;

export async function buildWithMaven(
  setup: Setup,
  java: Java,
  request: BuildRequest,
): Promise<ToolBuild> {
  const command = await mavenCommand(setup, java, request);
  const file = path.join(await stateFolder(request.root, "builds"), "products.json");
  const before = readState<{ version: 1; ledger: Ledger }>(file)?.ledger ?? {};
  const buildStart = Date.now();
  const build = async () => {
    const { description, output } = await describeBuild(setup, request, command);
    const maven = JSON.parse(description) as MavenDescription;
    return { maven, output, ...audit(withoutSkipped(maven), before, buildStart) };
  };
  let result = await build();
  if (result.stale.length > 0) {
    await removeLeftovers(result.maven.modules, result.stale);
    result = await build();
  }
  const kept = Object.entries(before).filter(([product]) => existsSync(product));
  await writeState(file, { version: 1, ledger: { ...Object.fromEntries(kept), ...result.ledger } });
  const profiles = result.output.match(/The requested profile .* could not be activated.*/g) ?? [];
  const built = readMavenDescription(result.maven, request);
  return {
    ...built,
    warnings: [...profiles, ...built.warnings],
    scalac: scalacUses(result.maven),
    steps: () => mavenSteps(result.maven),
  };
}

/** Test classes that were not compiled this time do not run either, so their age is no matter. */
function withoutSkipped({ modules }: MavenDescription): MavenDescription["modules"] {
  return modules.map((module) =>
    module.properties["maven.test.skip"] === "true"
      ? { ...module, test: { ...module.test, output: path.join(module.target, "no-tests") } }
      : module,
  );
}

function readMavenDescription(
  maven: MavenDescription,
  request: Pick<BuildRequest, "project" | "goal" | "integration">,
): Built {
  const { modules } = maven;
  const parts = modules
    .filter(({ chosen }) => chosen)
    .map((module) =>
      request.goal === "job"
        ? { modules: [jobModule(module, request.project)], warnings: [] }
        : testModules(module, maven, request),
    );
  const inputs = modules.flatMap((module) => [
    ...module.poms,
    module.folder,
    ...SCOPES.flatMap((scope) => [
      ...sourceRoots(module, scope),
      ...module[scope].resources.map(({ from }) => path.resolve(module.folder, from)),
    ]),
  ]);
  return {
    modules: parts.flatMap((part) => part.modules),
    warnings: parts.flatMap((part) => part.warnings),
    sources: modules.flatMap((module) => SCOPES.flatMap((scope) => sourcesOf(module, scope))),
    inputs: [...new Set(inputs)],
    outputs: modules.flatMap(({ target, main, test }) => [target, main.output, test.output]),
  };
}

async function mavenCommand(setup: Setup, java: Java, request: BuildRequest): Promise<ToolCommand> {
  const args = [
    "--batch-mode",
    ...(setup.offline ? ["--offline"] : []),
    `-Dmaven.ext.class.path=${await extensionJar(setup, java)}`,
    // A job needs no tests, but only their phase makes Maven resolve run-time dependencies.
    ...(request.goal === "job" ? ["-Dmaven.test.skip=true"] : []),
    ...request.args,
    "process-test-classes",
  ];
  const wrapper = path.join(request.root, "mvnw");
  if (!existsSync(wrapper)) return { program: await installedMaven(setup), args };
  // Archives and some checkouts lose the wrapper's permission to run.
  return isProgram(wrapper)
    ? { program: wrapper, args }
    : { program: "sh", args: [wrapper, ...args] };
}

async function extensionJar(setup: Setup, java: Java): Promise<string> {
  const root = packagePath("maven-extension", "src", "main");
  const folder = cachePath(setup.env, "maven-extension", contentDigest([], root, filesUnder(root)));
  await buildOnce(setup, folder, "Compiling the Maven extension (once)", async (draft) => {
    const classes = path.join(draft, "classes");
    await mkdir(classes);
    const classPath = (await resolveJars(setup, MAVEN_API)).join(path.delimiter);
    const result = await runTool(setup, java.executable, [
      ...["-m", "jdk.compiler/com.sun.tools.javac.Main", "--release", "8", "-proc:none"],
      ...["-cp", classPath, "-d", classes, ...filesUnder(path.join(root, "java"))],
    ]);
    if (!result.ok) {
      throw environmentError(
        "JDK_NOT_FOUND",
        `A Maven build needs a Java compiler, and that of ${java.executable} did not work. Point ` +
          `JAVA_HOME at a full JDK.\n${lastLines(result.output)}`,
      );
    }
    await writeJar(path.join(draft, "extension.jar"), [classes, path.join(root, "resources")]);
    await rm(classes, { recursive: true });
  });
  return path.join(folder, "extension.jar");
}
