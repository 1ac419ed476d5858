import { existsSync } from "node:fs";
import { cp, mkdir, rm, writeFile } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { buildOnce, cachePath, retireSiblings } from "../disk/cache.js";
import { contentDigest, filesUnder } from "../disk/files.js";
import { packagePath } from "../package.js";
import { writeJar } from "../toolchain/jar.js";
import { scalac, withRecentCompiler, type Jvm } from "../toolchain/scalac.js";
import { lineOf } from "../toolchain/versions.js";
import { lastLines, type Setup } from "../tools.js";

export interface Part {
  /** The jar's name, without its ending. */
  jar: string;
  title: string;
  /** Folders under `scala-shim`, each with Scala sources and perhaps a `resources` folder. */
  roots: string[];
  /** Besides Spark's and Scala's jars. */
  classPath: string[];
  /** More options for scalac. */
  options?: string[];
}

/** Jars for a driver, and the Spark plugins in them. */
export interface Supplied {
  jars: string[];
  plugins: string[];
}

const KEEP_UNUSED_MS = 30 * 24 * 3600 * 1000;

/** How scalac ends when it has judged the sources, and was not killed or out of memory. */
const VERDICT = /^\w+ errors?( found)?$/m;

/** Names jars by their folder, which holds a digest or a version, wherever the cache may be. */
export function jarIdentities(jars: string[]): string[] {
  return jars.map((jar) => jar.split(path.sep).slice(-2).join("/"));
}

/**
 * Compiles a part of the shim, once for each version of its sources, Scala and Spark. A compile
 * error is remembered as well, and the first line of its message stands by itself.
 */
export async function compilePart(setup: Setup, jvm: Jvm, part: Part): Promise<string> {
  const root = packagePath("scala-shim");
  const facts = [targetOf(jvm), jvm.scala.version, ...jarIdentities(part.classPath)];
  facts.push(...(part.options ?? []));
  const digestOf = (tree: string): string => contentDigest(facts, tree, filesOf(part, tree));
  const digest = digestOf(root);
  const name = `${part.jar}-${jvm.spark?.version ?? jvm.scala.version}-${digest}`;
  const folder = cachePath(setup.env, "shim", name);
  // Another project may have the same Spark with none of its jars left out.
  const jars = (jvm.spark?.jars ?? []).map((jar) => path.basename(jar));
  const log = `${folder}-${contentDigest([jvm.java.version, ...jars], "", [])}.failed`;
  const notCompiled = (detail: string) =>
    environmentError(
      "SHIM_NOT_COMPILED",
      `The ${part.title} does not compile against ${targetOf(jvm)}. ${detail}`,
    );
  const remembered = `Please report the errors in ${log}. Delete that file to try again.`;
  if (!existsSync(folder) && existsSync(log)) throw notCompiled(remembered);

  const activity = `Compiling the ${part.title} for ${targetOf(jvm)} (once)`;
  await buildOnce(setup, folder, activity, async (draft) => {
    const work = path.join(draft, "work");
    const copy = path.join(work, "src");
    // A copy, so that an edit during the build cannot end up under the old digest.
    for (const one of part.roots) {
      await cp(path.join(root, one), path.join(copy, one), { recursive: true, dereference: true });
    }
    if (digestOf(copy) !== digest) {
      throw environmentError("SOURCES_CHANGED", `${root} changed during the run. Run again.`);
    }
    const errors = await build(setup, jvm, part, copy, path.join(draft, `${part.jar}.jar`));
    if (errors !== undefined) {
      const shown = errors.replaceAll(copy, root);
      if (VERDICT.test(shown)) await writeFile(log, shown);
      const advice = existsSync(log) ? remembered : "The compiler did not finish. Run again.";
      throw notCompiled(`${advice}\n${lastLines(shown, 40)}`);
    }
    await rm(work, { recursive: true });
  });
  await retireSiblings([folder], KEEP_UNUSED_MS);
  return path.join(folder, `${part.jar}.jar`);
}

function targetOf(jvm: Jvm): string {
  return jvm.spark ? `Spark ${jvm.spark.version}` : `Scala ${jvm.scala.version}`;
}

function filesOf(part: Part, tree: string): string[] {
  return part.roots.flatMap((name) => filesUnder(path.join(tree, name)));
}

/** Gives the compiler's output if it fails. */
async function build(setup: Setup, jvm: Jvm, part: Part, tree: string, jar: string) {
  const output = path.join(tree, "..", "classes");
  await mkdir(path.join(output, "sparkdtc"), { recursive: true });
  const sources = filesOf(part, tree).filter((file) => file.endsWith(".scala"));
  // Spark 3 also runs on Java 8, where the library must at least load. That is scalac's default.
  const needsJava17 = lineOf(jvm.scala.version) === "2.13" && !jvm.spark?.version.startsWith("3.");
  const options = [...(needsJava17 ? ["-release", "17"] : []), "-nowarn"];
  const job = { ...part, sources, output, options: [...options, ...(part.options ?? [])] };
  const result = await scalac(setup, await withRecentCompiler(setup, jvm), job);
  if (!result.ok) return result.output;

  // The engine's start-up probe reads this.
  const builtFor = path.join(output, "sparkdtc", `${part.jar}.properties`);
  if (jvm.spark) await writeFile(builtFor, `spark=${jvm.spark.version}\n`);
  await writeJar(jar, [output, ...part.roots.map((one) => path.join(tree, one, "resources"))]);
  return undefined;
}
