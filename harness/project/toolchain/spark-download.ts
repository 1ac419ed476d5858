import { mkdir, rename, rm } from "node:fs/promises";
import path from "node:path";

import { buildOnce, cachePath } from "../disk/cache.js";
import { throwIfInterrupted, type Setup } from "../tools.js";
import { apacheSources, download, type Artifact, type Source } from "./download.js";
import { findOnIndex } from "./package-index.js";

export type SparkRelease = Pick<Artifact, "bytes" | "sha256"> & { version: string };

/** PySpark's source archive holds all of Spark, the Scala compiler included. */
export const PINNED_SPARK: SparkRelease = {
  version: "4.3.0",
  bytes: 455_910_862,
  sha256: "e8c517948eff7088a7aa07449aa8eafa4a15a8d50319de2525a6fd26622476c6",
};

/** From the archive's layout to that of a Spark home. */
const LAYOUT = {
  "deps/bin": "bin",
  "deps/jars": "jars",
  lib: "python/lib",
  pyspark: "python/pyspark",
  LICENSE: "LICENSE",
  NOTICE: "NOTICE",
};

export function cachedSparkHome(env: NodeJS.ProcessEnv, release = PINNED_SPARK): string {
  return cachePath(env, "spark", release.version);
}

export function sparkArchive(setup: Setup, release = PINNED_SPARK): Artifact {
  const fileName = `pyspark-${release.version}.tar.gz`;
  const named = setup.env.HARNESS_SPARK_URL;
  const sources: Source[] = named
    ? [async () => named]
    : [
        () => findOnIndex(setup, "pyspark", fileName),
        ...apacheSources(setup.env, `spark/spark-${release.version}/${fileName}`),
      ];
  const advice =
    `Check the network and run again, or set HARNESS_SPARK_URL to a copy of ${fileName}, ` +
    "or set SPARK_HOME to a Spark 4 that you have.";
  return { ...release, title: `Spark ${release.version}`, sources, advice };
}

export async function fetchSpark(setup: Setup, release = PINNED_SPARK): Promise<string> {
  const archive = sparkArchive(setup, release);
  const { title } = archive;
  const home = cachedSparkHome(setup.env, release);
  return buildOnce(setup, home, `Downloading ${title}`, async (draft) => {
    const work = path.join(draft, "archive");
    await mkdir(work);
    await mkdir(path.join(draft, "python"));
    const file = path.join(work, "spark.tar.gz");
    await download(setup, archive, file);
    setup.progress(`Unpacking ${title}`);
    const { extract } = await import("tar");
    await extract({ file, cwd: work, strip: 1, preserveOwner: false, strict: true });
    throwIfInterrupted(setup.signal);
    for (const [from, to] of Object.entries(LAYOUT)) {
      await rename(path.join(work, from), path.join(draft, to));
    }
    await rm(work, { recursive: true });
  });
}
