import { constants, existsSync } from "node:fs";
import path from "node:path";

import { checkDeployMode, isClusterMode, stagingPlace } from "../../driver/deploy/mode.js";
import { chooseMaster, hasManager, probeMaster } from "../../driver/master.js";
import { storeConf } from "../../driver/site.js";
import { findBuild } from "../../project/build/find.js";
import { lastSpark } from "../../project/build/last-spark.js";
import { checkClusterSuits } from "../../project/cluster/own.js";
import { cachePath } from "../../project/disk/cache.js";
import { isAllowed, isFolder } from "../../project/disk/files.js";
import {
  jvmLayoutWarnings,
  jvmSources,
  ownFiles,
  STATE_ADVICE,
  wrongFolderWarnings,
} from "../../project/layout.js";
import { checkPythonSuits, requirePython, type Python } from "../../project/python/interpreter.js";
import { PINNED_PYTEST } from "../../project/python/pip.js";
import { isPythonTest, usesPytest } from "../../project/python/tests.js";
import type { Settings } from "../../project/settings/index.js";
import { hostOf } from "../../project/toolchain/download.js";
import { requireJava } from "../../project/toolchain/java.js";
import { PINNED_MAVEN } from "../../project/toolchain/maven.js";
import { PINNED_SPARK, sparkArchive } from "../../project/toolchain/spark-download.js";
import {
  findSpark,
  isSupported,
  SUPPORTED_LINES,
  type Spark,
} from "../../project/toolchain/spark.js";
import { findOnPath, throwIfInterrupted, type Setup } from "../../project/tools.js";
import { environmentError, HarnessError } from "../../protocol/errors.js";
import { maskUrls } from "../../protocol/secrets.js";
import { refuseNewerStore } from "../../store/catalog.js";
import { canConnectStore, connectStore } from "../../store/index.js";
import { libraryWarnings, packageWarnings } from "./packages.js";

export interface Check {
  name: string;
  status: "ok" | "warning" | "error";
  detail: string;
}

type Finding = string | { warning: string };

/** Looks at what a run in this project would use. It downloads and changes nothing. */
export async function diagnose(setup: Setup, settings: Settings): Promise<Check[]> {
  const { project, readStore } = settings;
  const build = findBuild(settings);
  const files = ownFiles(project);
  const runsPython = usesPytest(files);
  const master = chooseMaster(settings);
  const built = lastSpark(settings);
  let python: Python | undefined;
  let spark: Spark | undefined;

  async function check(name: string, look: () => Promise<Finding>, needed = true): Promise<Check> {
    try {
      const finding = await look();
      if (typeof finding === "string") return { name, status: "ok", detail: finding };
      return { name, status: "warning", detail: finding.warning };
    } catch (error) {
      throwIfInterrupted(setup.signal);
      if (!(error instanceof HarnessError)) throw error;
      return { name, status: needed ? "error" : "warning", detail: error.message };
    }
  }

  async function lookAtPython(): Promise<Finding> {
    python = await requirePython(setup, settings);
    spark = await findSpark(setup, { python, runsPython }).catch(() => undefined);
    checkPythonSuits(python, (spark ?? PINNED_SPARK).version);
    const pytest = python.hasPytest
      ? "with pytest"
      : `pytest ${PINNED_PYTEST} comes from the cache`;
    return `${python.version} at ${python.executable}, ${pytest}`;
  }

  async function lookAtPackages(): Promise<Finding> {
    const used = runsPython ? python : undefined;
    const warnings = [
      ...(used ? await packageWarnings(setup, project, used) : []),
      ...libraryWarnings(files, used),
    ];
    return warnings.length > 0 ? { warning: warnings.join("\n") } : "none is seen to be missing";
  }

  async function lookAtStore(uri: string, flag: string): Promise<Finding> {
    if (!canConnectStore(uri)) return `${maskUrls(uri)} (not checked)`;
    const conf = storeConf(settings.conf, setup.env, spark?.home);
    const store = await connectStore({ store: uri, conf }, setup.env, flag);
    if (!store.isRemote && flag === "--store") {
      await writable(store.location, "Checkpoints will be bypassed; name another with --store.");
    }
    await refuseNewerStore(store);
    return store.isRemote ? `${store.location} answers` : store.location;
  }

  return [
    await check("Node", async () => process.versions.node),
    await check("Java", async () => {
      const java = await requireJava(setup);
      return `${java.version} at ${java.executable}`;
    }),
    await check("Python", lookAtPython, runsPython),
    await check("Packages", lookAtPackages),
    await check("Spark", async () => {
      if (build && !runsPython) {
        return `whichever the build resolves${built ? `; last time, ${built.version}` : ""}`;
      }
      spark = await findSpark(setup, { python, runsPython });
      if (spark) {
        const found = `${spark.version} at ${spark.home}, from ${spark.origin}`;
        if (isSupported(spark.version)) return found;
        return { warning: `${found}. Checkpoints need Spark ${SUPPORTED_LINES.join(", ")}.` };
      }
      const megabytes = Math.round(PINNED_SPARK.bytes / 1024 ** 2);
      const host = await hostOf(setup, sparkArchive(setup));
      return `none found; the first run downloads ${PINNED_SPARK.version} (${megabytes} MB) from ${host}`;
    }),
    await check("Maven", async () => {
      const fallback = `none found; ${PINNED_MAVEN.version} is downloaded when it is needed`;
      return findOnPath("mvn", setup.env) ?? fallback;
    }),
    await check("Master", async () => {
      checkDeployMode(master, settings);
      for (const used of [built, spark]) checkClusterSuits(setup.env, master.url, used);
      const isProbed = (await probeMaster(master, setup.env, settings.conf)) !== undefined;
      if (!hasManager(master)) {
        return `${master.url} ${master.remote ? "(Spark Connect)" : "(on this machine)"}`;
      }
      const found = `${master.url} ${isProbed ? "answers" : "(not checked)"}`;
      if (!isClusterMode(settings.conf)) return found;
      const staging = await stagingPlace(setup.env, master, settings, settings.conf);
      return `${found}; the driver runs on the cluster, staged in ${maskUrls(staging)}`;
    }),
    await check("Project", async () => {
      await writable(path.join(project, ".harness"), STATE_ADVICE);
      return describeProject(settings, files, runsPython);
    }),
    await check("Store", () => lookAtStore(settings.store, "--store"), false),
    ...(readStore
      ? [await check("Read store", () => lookAtStore(readStore, "--read-store"), false)]
      : []),
    await check("Cache", () => writable(cachePath(setup.env), "Set HARNESS_CACHE_DIR to another.")),
  ];
}

function describeProject(settings: Settings, files: string[], hasPython: boolean): Finding {
  const { project, classPath } = settings;
  const build = findBuild(settings);
  if (build) {
    const tool = build.tool === "sbt" ? "an sbt" : "a Maven";
    return `${tool} build in ${build.root}${hasPython ? `, and PySpark in ${project}` : ""}`;
  }
  const hasScala = jvmSources(project, "test").length + jvmSources(project, "main").length > 0;
  const kinds = [hasScala && "Scala", hasPython && "PySpark"].filter(Boolean).join(" and ");
  const empty = `${project} has no tests. Run "harness init" for an example.`;
  if (!kinds) return { warning: wrongFolderWarnings(project)[0] ?? empty };
  const warnings = [
    ...wrongFolderWarnings(project),
    ...(hasScala && classPath.length === 0 ? jvmLayoutWarnings(project) : []),
  ];
  // In a wrong folder, such as the home, it is some other project's tests that are found.
  const example = files.find(isPythonTest);
  const such = example ? `, with tests such as ${path.relative(project, example)}` : "";
  const found = `${kinds} in ${project}${such}`;
  return warnings.length > 0 ? { warning: [found, ...warnings].join("\n") } : found;
}

async function writable(folder: string, advice: string): Promise<string> {
  let existing = folder;
  while (!existsSync(existing)) existing = path.dirname(existing);
  if (isAllowed(existing, constants.W_OK) && isFolder(existing)) return folder;
  throw environmentError(
    "NOT_WRITABLE",
    `${folder} is not a folder that can be written. ${advice}`,
  );
}
