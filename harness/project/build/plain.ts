import { existsSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";

import { newDraft, publish, retireSiblings } from "../disk/cache.js";
import { contentDigest, filesUnder, isFolder, isWithin } from "../disk/files.js";
import { withLock } from "../disk/lock.js";
import { digestOf, stampOf } from "../disk/stamps.js";
import { compileError } from "../incremental/compile-error.js";
import type { CompileJob, Outcome } from "../incremental/compiler.js";
import { clearShelf, KEEP_UNUSED_MS, pin } from "../incremental/shelf.js";
import type { Warmth } from "../incremental/warmth.js";
import { jvmSources, resourceFolders, stateFolder, type Scope } from "../layout.js";
import { jarIdentities } from "../shim/part.js";
import { runWithCompiler, type Jvm } from "../toolchain/scalac.js";
import type { Setup } from "../tools.js";

export interface ScalaBuild {
  /** The project's class and resource folders, in class path order. */
  code: string[];
  /** The top-level classes of the scopes with tests, each with its source file in the project. */
  classes: { name: string; file: string }[];
}

interface Stage {
  scope: Scope;
  sources: CompileJob["sources"];
  folder: string;
}

type Compiler = (stages: Stage[], drafts: Map<string, string>) => Promise<Outcome>;

/** As `Compile.scala` has them, so that both compilers give the same classes. */
const OPTIONS = {
  scalacOptions: ["-encoding", "UTF-8", "-nowarn"],
  javacOptions: ["-g", "-nowarn", "-proc:none", "-encoding", "UTF-8"],
  order: "Mixed" as const,
};

/**
 * Compiles each scope into a folder named after everything that went into it. Unchanged sources
 * find their folder, and a deleted source cannot leave a class behind. With `warmth`, a warm
 * compiler fills the folder, and compiles only what an edit affects.
 */
export async function buildScala(
  setup: Setup,
  jvm: Jvm,
  project: string,
  scopes: Scope[],
  jars: { libraries: string[]; supplied: string[] },
  warmth?: Warmth,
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

  const classPath = [...libraries, ...supplied, ...(jvm.spark?.jars ?? [])];
  const cold: Compiler = (...job) => compileCold(setup, jvm, project, classPath, ...job);
  const compiler: Compiler = async (stages, drafts) => {
    if (warmth === undefined) return cold(stages, drafts);
    setup.progress("Compiling what changed");
    const { compileWarm } = await import("../incremental/compiler.js");
    const key = [project, base, ...classPath, ...(own ?? []).map(stampOf)];
    const jobs = jobsFor(stages, drafts, jvm, classPath, digestOf(key.join("\0")));
    pin(root, [...stages.map(({ folder }) => folder), ...jobs.map(({ work }) => work)]);
    const outcome = await compileWarm(setup, jvm.java, warmth, jobs);
    clearShelf(root);
    if (outcome.trouble === undefined) return outcome;
    setup.warn(`Compiling without the warm compiler. ${outcome.trouble}`);
    return cold(stages, drafts);
  };

  const lock = `${root}.lock`;
  let stages: Stage[];
  for (;;) {
    const planned = (stages = plan());
    pin(
      root,
      planned.map(({ folder }) => folder),
    );
    if (!existsSync(lock) && planned.every(isBuilt)) break;
    const isDone = await withLock(setup, lock, "Compiling the project", async () => {
      const unchanged = (): boolean => isDeepStrictEqual(plan(), planned);
      return planned.every(isBuilt) || compile(project, planned, compiler, unchanged);
    });
    if (isDone) break;
  }
  const folders = stages.map((stage) => stage.folder).reverse();
  await retireSiblings(folders, KEEP_UNUSED_MS);
  const tested = stages.filter(({ scope }) => scope !== "main");
  return {
    code: [...folders.map(classesIn), ...resourceFolders(project, scopes.toReversed())],
    classes: (await Promise.all(tested.map(({ folder }) => readIndex(project, folder)))).flat(),
  };
}

function planStages(project: string, root: string, scopes: Scope[], base: string): Stage[] {
  let digest = base;
  return scopes.flatMap((scope) => {
    const found = jvmSources(project, scope).map((file) => {
      // With the change time, an edit during a compile shows even if it is undone.
      const stamp = stampOf(file);
      const content = contentDigest([], project, [file]);
      return { file, content, stamp: digestOf(stamp + content) };
    });
    digest = contentDigest([digest, ...found.map(({ content }) => content)], project, []);
    const sources = found.map(({ file, stamp }) => ({ file, stamp }));
    return sources.length > 0
      ? [{ scope, sources, folder: path.join(root, `${scope}-${digest}`) }]
      : [];
  });
}

/** Gives false if the sources changed meanwhile. */
async function compile(
  project: string,
  stages: Stage[],
  compiler: Compiler,
  unchanged: () => boolean,
): Promise<boolean> {
  const drafts = new Map<string, string>();
  try {
    for (const { folder } of stages.filter((one) => !existsSync(one.folder))) {
      drafts.set(folder, await newDraft(folder));
    }
    const { errors } = await compiler(stages, drafts);
    // After an edit during the build, the classes may not be those that the folder's name promises.
    if (!unchanged()) return false;
    for (const [folder, draft] of drafts) {
      if (existsSync(path.join(draft, "index"))) await publish(draft, folder);
    }
    if (errors !== undefined) throw compileError(errors.replaceAll(project + path.sep, ""));
    return true;
  } finally {
    for (const draft of drafts.values()) await rm(draft, { recursive: true, force: true });
  }
}

function jobsFor(
  stages: Stage[],
  drafts: Map<string, string>,
  { scala }: Jvm,
  jars: string[],
  key: string,
): CompileJob[] {
  let classPath = jars;
  return stages.map(({ scope, sources, folder }) => {
    const work = path.join(path.dirname(folder), `work-${scope}-${key}`);
    const job = { ...OPTIONS, work, draft: drafts.get(folder), sources, classPath, scala };
    classPath = [classesIn(work), ...classPath];
    return job;
  });
}

/** All missing stages share one JVM, because a cold compiler is most of the cost. */
async function compileCold(
  setup: Setup,
  jvm: Jvm,
  project: string,
  jars: string[],
  stages: Stage[],
  drafts: Map<string, string>,
): Promise<Outcome> {
  const count = stages.flatMap(({ folder, sources }) => (drafts.has(folder) ? sources : [])).length;
  setup.progress(`Compiling ${count} source file${count === 1 ? "" : "s"}`);
  const classPath = [...jars];
  for (const { sources, folder } of stages) {
    const draft = drafts.get(folder);
    if (draft !== undefined) {
      // A warm compiler that died may have left links there.
      await rm(draft, { recursive: true });
      await mkdir(classesIn(draft), { recursive: true });
      const request = [project, classPath.join(path.delimiter), ...sources.map(({ file }) => file)];
      await writeFile(path.join(draft, "request"), request.join("\0"));
    }
    classPath.unshift(classesIn(draft ?? folder));
  }
  const main = ["sparkdtc.internal.runner.Compile", ...drafts.values()];
  const runner = jars.filter((jar) => path.basename(jar).startsWith("sparkdtc-runner"));
  const { ok, output } = await runWithCompiler(setup, jvm, main, runner);
  return ok ? {} : { errors: output };
}

function classesIn(folder: string): string {
  return path.join(folder, "classes");
}

async function readIndex(project: string, folder: string): Promise<ScalaBuild["classes"]> {
  const lines = (await readFile(path.join(folder, "index"), "utf8")).split("\0").filter(Boolean);
  return lines.map((line) => {
    const at = line.indexOf("\t");
    return {
      name: line.slice(0, at),
      file: path.relative(project, path.resolve(project, line.slice(at + 1))),
    };
  });
}
