import { cp, mkdir, rm } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../protocol/errors.js";
import { buildOnce, cachePath, retireSiblings } from "./cache.js";
import { contentDigest, filesUnder } from "./files.js";
import { writeJar } from "./jar.js";
import { packagePath } from "./package.js";
import { scalac, type Jvm } from "./scalac.js";
import { lastLines, type Setup } from "./tools.js";

export interface Part {
  /** The jar's name, without its ending. */
  jar: string;
  title: string;
  /** Folders under `scala-shim`, each with Scala sources and perhaps a `resources` folder. */
  roots: string[];
  /** Besides Spark's and Scala's jars. */
  classPath: string[];
}

/** Jars for a driver, and the Spark plugins in them. */
export interface Supplied {
  jars: string[];
  plugins: string[];
}

const KEEP_UNUSED_MS = 30 * 24 * 3600 * 1000;

/** Names jars by their folder, which holds a digest or a version, wherever the cache may be. */
export function jarIdentities(jars: string[]): string[] {
  return jars.map((jar) => jar.split(path.sep).slice(-2).join("/"));
}

/** Compiles a part of the shim, once for each version of its sources, Scala and Spark. */
export async function compilePart(setup: Setup, jvm: Jvm, part: Part): Promise<string> {
  const root = packagePath("scala-shim");
  const target = jvm.spark ? `Spark ${jvm.spark.version}` : `Scala ${jvm.scala.version}`;
  const facts = [target, jvm.scala.version, ...jarIdentities(part.classPath)];
  const filesIn = (tree: string): string[] =>
    part.roots.flatMap((name) => filesUnder(path.join(tree, name)));
  const digest = contentDigest(facts, root, filesIn(root));
  const name = `${part.jar}-${jvm.spark?.version ?? jvm.scala.version}-${digest}`;
  const folder = cachePath(setup.env, "shim", name);

  await buildOnce(
    setup,
    folder,
    `Compiling the ${part.title} for ${target} (once)`,
    async (draft) => {
      const work = path.join(draft, "work");
      const [copy, output] = [path.join(work, "src"), path.join(work, "classes")];
      // A copy, so that an edit during the build cannot end up under the old digest.
      for (const one of part.roots) {
        await cp(path.join(root, one), path.join(copy, one), {
          recursive: true,
          dereference: true,
        });
      }
      if (contentDigest(facts, copy, filesIn(copy)) !== digest) {
        throw environmentError("SOURCES_CHANGED", `${root} changed during the run. Run again.`);
      }
      await mkdir(output);
      const sources = filesIn(copy).filter((file) => file.endsWith(".scala"));
      const options = [
        ...(jvm.scala.version.startsWith("2.12") ? [] : ["-release", "17"]),
        "-nowarn",
      ];
      const result = await scalac(setup, jvm, { ...part, sources, output, options });
      if (!result.ok) {
        throw environmentError(
          "SHIM_NOT_COMPILED",
          `The ${part.title} does not compile against ${target}. Use another version, and please ` +
            `report this.\n${lastLines(result.output.replaceAll(copy, root), 40)}`,
        );
      }
      const resources = part.roots.map((one) => path.join(copy, one, "resources"));
      await writeJar(path.join(draft, `${part.jar}.jar`), [output, ...resources]);
      await rm(work, { recursive: true });
    },
  );
  await retireSiblings([folder], KEEP_UNUSED_MS);
  return path.join(folder, `${part.jar}.jar`);
}
