import { existsSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";

import { environmentError, ExitCode, HarnessError } from "../protocol/errors.js";
import { stampOf } from "./build/inputs.js";
import { newDraft, publish, retireSiblings } from "./cache.js";
import { contentDigest, filesUnder, isFolder, isWithin } from "./files.js";
import { jvmSources, resourceFolders, stateFolder, type Scope } from "./layout.js";
import { withLock } from "./lock.js";
import { runWithCompiler, type Jvm } from "./scalac.js";
import { jarIdentities } from "./shim-part.js";
import { lastLines, type Setup } from "./tools.js";

export interface ScalaBuild {
  /** The project's class and resource folders, in class path order. */
  code: string[];
  /** The top-level classes of the scopes with tests, each with its source file in the project. */
  classes: { name: string; file: string }[];
}

interface Stage {
  scope: Scope;
  sources: string[];
  folder: string;
}

/** Long enough that no running driver loses its classes to a later build. */
const KEEP_UNUSED_MS = 24 * 3600 * 1000;
/** The exit of `Compile` says only that it failed; these lines of its output say why. */
const NO_JAVAC = "harness: no Java compiler";
const MAX_ERROR_LINES = 60;

/**
 * Compiles each scope into a folder named after everything that went into it. Unchanged sources
 * find their folder, and a deleted source cannot leave a class behind.
 */
export async function buildScala(
  setup: Setup,
  jvm: Jvm,
  project: string,
  scopes: Scope[],
  jars: { libraries: string[]; supplied: string[] },
): Promise<ScalaBuild> {
  const root = await stateFolder(project, "build");
  const { libraries, supplied } = jars;
  const files = libraries.flatMap((entry) => (isFolder(entry) ? filesUnder(entry) : entry));
  // A build's jars are too many to read on every run.
  const [own, fetched] = [true, false].map((is) =>
    files.filter((one) => isWithin(project, one) === is),
  );
  const versions = [jvm.spark?.version ?? jvm.scala.version, jvm.java.version];
  const facts = [...versions, ...jarIdentities(supplied), ...(fetched ?? []).map(stampOf)];
  const base = contentDigest(facts, project, own ?? []);
  const plan = (): Stage[] => planStages(project, root, scopes, base);
  const isBuilt = (stage: Stage): boolean => existsSync(stage.folder);

  let stages = plan();
  while (!stages.every(isBuilt)) {
    await withLock(setup, `${root}.lock`, "Compiling the project", async () => {
      if (stages.every(isBuilt)) return;
      const unchanged = (): boolean => plan().at(-1)?.folder === stages.at(-1)?.folder;
      await compile(setup, jvm, project, stages, [...libraries, ...supplied], unchanged);
    });
    stages = plan();
  }
  const folders = stages.map((stage) => stage.folder).reverse();
  await retireSiblings(folders, KEEP_UNUSED_MS);
  const tested = stages.filter(({ scope }) => scope !== "main");
  return {
    code: [...folders.map(classesIn), ...resourceFolders(project, scopes.toReversed())],
    classes: (await Promise.all(tested.map(({ folder }) => readIndex(folder)))).flat(),
  };
}

function planStages(project: string, root: string, scopes: Scope[], base: string): Stage[] {
  let digest = base;
  return scopes.flatMap((scope) => {
    const sources = jvmSources(project, scope);
    digest = contentDigest([digest], project, sources);
    return sources.length > 0
      ? [{ scope, sources, folder: path.join(root, `${scope}-${digest}`) }]
      : [];
  });
}

/** All missing stages share one JVM, because a cold compiler is most of the cost. */
async function compile(
  setup: Setup,
  jvm: Jvm,
  project: string,
  stages: Stage[],
  jars: string[],
  unchanged: () => boolean,
): Promise<void> {
  const drafts = new Map<string, string>();
  try {
    const classPath = [...jars, ...(jvm.spark?.jars ?? [])];
    let count = 0;
    for (const { sources, folder } of stages) {
      if (!existsSync(folder)) {
        const draft = await newDraft(folder);
        drafts.set(folder, draft);
        await mkdir(classesIn(draft));
        const request = [project, classPath.join(path.delimiter), ...sources];
        await writeFile(path.join(draft, "request"), request.join("\0"));
        count += sources.length;
      }
      classPath.unshift(classesIn(drafts.get(folder) ?? folder));
    }
    setup.progress(`Compiling ${count} source file${count === 1 ? "" : "s"}`);
    const main = ["sparkdtc.internal.runner.Compile", ...drafts.values()];
    const runner = jars.filter((jar) => path.basename(jar).startsWith("sparkdtc-runner"));
    const result = await runWithCompiler(setup, jvm, main, runner);
    // After an edit during the build, the classes may not be those that the folder's name promises.
    if (!unchanged()) return;
    for (const [folder, draft] of drafts) {
      if (existsSync(path.join(draft, "index"))) await publish(draft, folder);
    }
    if (!result.ok) throw compileError(result.output.replaceAll(project + path.sep, ""));
  } finally {
    for (const draft of drafts.values()) await rm(draft, { recursive: true, force: true });
  }
}

function compileError(output: string): HarnessError {
  if (output.includes(NO_JAVAC)) {
    return environmentError(
      "JDK_NOT_FOUND",
      "The project has Java sources, but this Java has no compiler. Point JAVA_HOME at a full JDK.",
    );
  }
  if (!/\berror: /.test(output)) {
    return environmentError(
      "COMPILER_FAILED",
      `The Scala compiler stopped without a verdict. Check free memory and run again.\n${lastLines(output)}`,
    );
  }
  const shown = output.split("\n").slice(0, MAX_ERROR_LINES).join("\n");
  const message = `The project does not compile. Fix this and run again:\n${shown}`;
  return new HarnessError("COMPILE_ERROR", message, ExitCode.failed);
}

function classesIn(folder: string): string {
  return path.join(folder, "classes");
}

async function readIndex(folder: string): Promise<ScalaBuild["classes"]> {
  const lines = (await readFile(path.join(folder, "index"), "utf8")).split("\0").filter(Boolean);
  return lines.map((line) => {
    const at = line.indexOf("\t");
    return { name: line.slice(0, at), file: line.slice(at + 1) };
  });
}
