import { cp, mkdir, rm } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../protocol/errors.js";
import { buildOnce, cachePath, retireSiblings } from "./cache.js";
import { contentDigest, filesUnder } from "./files.js";
import { writeJar } from "./jar.js";
import { scalaTestJars } from "./maven.js";
import { packagePath } from "./package.js";
import { scalac, type Jvm } from "./scalac.js";
import { lastLines, type Setup } from "./tools.js";

const KEEP_UNUSED_MS = 30 * 24 * 3600 * 1000;

/** The checkpoint engine. It uses Spark's internals, so it is compiled against the Spark in use. */
export function shimJar(setup: Setup, jvm: Jvm): Promise<string> {
  return compiled(setup, jvm, { sources: "main", jar: "sparkdtc", title: "shim", classPath: [] });
}

/** What Scala projects need besides the shim: the runner's jar, then ScalaTest's. */
export async function runnerJars(setup: Setup, jvm: Jvm, shim: string): Promise<string[]> {
  const scalaTest = await scalaTestJars(setup);
  const part = { sources: "runner", jar: "sparkdtc-runner", title: "test runner" };
  return [await compiled(setup, jvm, { ...part, classPath: [shim, ...scalaTest] }), ...scalaTest];
}

/** Names cached jars by their folder, which holds their digest, wherever the cache may be. */
export function jarIdentities(jars: string[]): string[] {
  return jars.map((jar) => jar.split(path.sep).slice(-2).join("/"));
}

async function compiled(
  setup: Setup,
  jvm: Jvm,
  part: { sources: string; jar: string; title: string; classPath: string[] },
): Promise<string> {
  const { version, scalaVersion } = jvm.spark;
  const root = packagePath("scala-shim", "src", part.sources);
  const facts = [version, scalaVersion, ...jarIdentities(part.classPath)];
  const digestOf = (tree: string): string => contentDigest(facts, tree, filesUnder(tree));
  const digest = digestOf(root);
  const folder = cachePath(setup.env, "shim", `${part.sources}-${version}-${digest}`);
  const activity = `Compiling the ${part.title} for Spark ${version} (once)`;

  await buildOnce(setup, folder, activity, async (draft) => {
    const work = path.join(draft, "work");
    const [copy, output] = [path.join(work, "src"), path.join(work, "classes")];
    // A copy, so that an edit during the build cannot end up under the old digest.
    await cp(root, copy, { recursive: true, dereference: true });
    if (digestOf(copy) !== digest) {
      throw environmentError("SOURCES_CHANGED", `${root} changed during the run. Run again.`);
    }
    await mkdir(output);
    const sources = filesUnder(copy).filter((file) => file.endsWith(".scala"));
    const options = ["-release", "17", "-nowarn"];
    const result = await scalac(setup, jvm, { ...part, sources, output, options });
    if (!result.ok) {
      throw environmentError(
        "SHIM_NOT_COMPILED",
        `The ${part.title} does not compile against Spark ${version} at ${jvm.spark.home}. Use ` +
          `another Spark 4 through SPARK_HOME, and please report this.\n` +
          lastLines(result.output.replaceAll(copy, root), 40),
      );
    }
    await writeJar(path.join(draft, `${part.jar}.jar`), [output, path.join(copy, "resources")]);
    await rm(work, { recursive: true });
  });
  await retireSiblings([folder], KEEP_UNUSED_MS);
  return path.join(folder, `${part.jar}.jar`);
}
