// Which Spark a new cluster runs.
import { lastSpark } from "../../project/build/last-spark.js";
import { buildOnce, cachePath } from "../../project/disk/cache.js";
import { requirePython, type Python } from "../../project/python/interpreter.js";
import { pipInstall } from "../../project/python/pip.js";
import type { Settings } from "../../project/settings/index.js";
import { PINNED_SPARK } from "../../project/toolchain/spark-download.js";
import {
  findSpark,
  readHome,
  requireSpark,
  type InstalledSpark,
} from "../../project/toolchain/spark.js";
import { lastLines, refuseIfOffline, type Setup } from "../../project/tools.js";
import { environmentError } from "../../protocol/errors.js";
import { RELEASE } from "./wishes.js";

/** That of the project's build, unless the user names another; else the one that a run would use. */
export async function projectVersion(setup: Setup, settings: Settings): Promise<string> {
  const built = builtSpark(setup, settings);
  return releaseOf(built ?? (await findSpark(setup, await searchIn(setup, settings))));
}

/** An installation of `asked`, or without that of the project's release. */
export async function installationOf(
  setup: Setup,
  settings: Settings,
  asked: string | undefined,
): Promise<InstalledSpark> {
  const search = await searchIn(setup, settings);
  const found = await findSpark(setup, search);
  const version = asked ?? releaseOf(builtSpark(setup, settings) ?? found);
  // A vendor's build has no plain release number, and will do unless one was asked for.
  if (found && (found.version === version || (!asked && !RELEASE.test(found.version))))
    return found;
  if (!found && version === PINNED_SPARK.version) return requireSpark(setup, search);
  return fetchRelease(setup, search.python, version);
}

function builtSpark(setup: Setup, settings: Settings): { version: string } | undefined {
  const isNamed = setup.env.SPARK_HOME || settings.python !== undefined;
  return isNamed ? undefined : lastSpark(settings);
}

function releaseOf(spark: { version: string } | undefined): string {
  return spark && RELEASE.test(spark.version) ? spark.version : PINNED_SPARK.version;
}

/** Only a Python that was named has to work. */
async function searchIn(
  setup: Setup,
  settings: Settings,
): Promise<{ python?: Python; runsPython: false }> {
  const python = await requirePython(setup, settings).catch((error: unknown) => {
    if (settings.python !== undefined) throw error;
    return undefined;
  });
  return { python, runsPython: false };
}

/** PySpark's package holds all of Spark, and pip knows the user's index and checks what it gets. */
async function fetchRelease(
  setup: Setup,
  python: Python | undefined,
  version: string,
): Promise<InstalledSpark> {
  const place = cachePath(setup.env, "spark", `pyspark-${version}`);
  await buildOnce(setup, place, `Fetching Spark ${version} with pip`, async (draft) => {
    refuseIfOffline(setup, `Spark ${version}`);
    const args = ["--no-deps", `pyspark==${version}`];
    const result = python && (await pipInstall(setup, python, draft, args));
    if (result?.ok) return;
    const cause = result ? `pip said:\n${lastLines(result.output, 5)}` : "That takes Python's pip.";
    throw environmentError(
      "DOWNLOAD_FAILED",
      `Could not fetch Spark ${version}; you can point SPARK_HOME at one instead. ${cause}`,
    );
  });
  return readHome(`${place}/pyspark`, "the cache");
}
