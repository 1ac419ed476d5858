import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import { cachePath, retireSiblings } from "../../project/disk/cache.js";
import { digestOf, stampOf } from "../../project/disk/stamps.js";
import type { Java } from "../../project/toolchain/java.js";
import type { Spark } from "../../project/toolchain/spark.js";
import { archivable, fileless } from "./class-list.js";
import { mayShadow, namesIn, placesOf } from "./shadows.js";

export interface ClassData {
  options: string[];
  /** What the class path must start with. */
  classPath?: string[];
}

/** A driver that ran no query lists too few classes to be worth an archive. */
const ENOUGH_LIST_BYTES = 600_000;
const KEEP_UNUSED_MS = 14 * 24 * 3600 * 1000;
const RETRY_AFTER_MS = 6 * 3600 * 1000;
/** A dump also takes the classes that listed ones need, so what it loaded is checked. */
const DUMP = `nice -n 19 "$@" && { grep -qFf fileless loaded; [ $? = 1 ]; } && mv "$0.draft" "$0"
rm -f "$0.draft" loaded`;

/**
 * Class-data sharing for one set of Spark's jars. The first driver lists the classes that it loads,
 * the second has them archived in the background, and later ones map the archive. That needs those
 * jars first on the class path, so it is left out if `others` could tell the difference.
 */
export async function classData(
  env: NodeJS.ProcessEnv,
  java: Java,
  spark: Spark,
  others: string[],
): Promise<ClassData | undefined> {
  try {
    const classPath = spark.home ? [path.join(spark.home, "jars", "*")] : spark.jars;
    const facts = [java, stampOf(java.executable), classPath, spark.jars.map(stampOf)];
    const folder = cachePath(env, "class-data", `v1-${digestOf(JSON.stringify(facts))}`);
    const archive = path.join(folder, "classes.jsa");
    await mkdir(folder, { recursive: true });
    await retireSiblings([folder], KEEP_UNUSED_MS);
    if (!existsSync(archive)) return await prepare(folder, java, spark, classPath);

    const places = new Set(readFileSync(path.join(folder, "places"), "utf8").split("\n"));
    const own = new Set(spark.jars);
    const rest = others.filter((entry) => !own.has(entry));
    if (await mayShadow(rest, places, path.join(folder, "jars"))) return undefined;
    // A JVM that cannot use the archive starts without it, and need not say so.
    return { options: [`-XX:SharedArchiveFile=${archive}`, "-Xlog:cds*=off"], classPath };
  } catch {
    // A cache that cannot be written, or a jar that cannot be read, costs only time.
    return undefined;
  }
}

async function prepare(
  folder: string,
  java: Java,
  spark: Spark,
  classPath: string[],
): Promise<ClassData | undefined> {
  const inFolder = (name: string): string => path.join(folder, name);
  const chosen = inFolder("chosen");
  const startedAt = statSync(chosen, { throwIfNoEntry: false })?.mtimeMs;
  if (startedAt !== undefined && Date.now() - startedAt < RETRY_AFTER_MS) return undefined;
  rmSync(chosen, { force: true });
  const lists = readdirSync(folder)
    .filter((name) => name.endsWith(".list"))
    .map(inFolder);
  const long = lists.find((list) => statSync(list).size >= ENOUGH_LIST_BYTES);
  if (long === undefined) {
    const isOld = (list: string): boolean => Date.now() - statSync(list).mtimeMs > RETRY_AFTER_MS;
    for (const list of lists.filter(isOld)) rmSync(list);
    return { options: [`-XX:DumpLoadedClassList=${inFolder("%p.list")}`] };
  }
  // The last line may be unfinished.
  const lines = readFileSync(long, "utf8").split("\n").slice(0, -1);
  const names = await namesIn(spark.jars);
  await writeFile(chosen, `${archivable(lines, names).join("\n")}\n`, { flag: "wx" });
  for (const list of lists) rmSync(list);
  await writeFile(inFolder("places"), placesOf(names).join("\n"));
  const asLogged = fileless(names).map((name) => `] ${name.replaceAll("/", ".")} source: `);
  await writeFile(inFolder("fileless"), asLogged.join("\n"));
  const archive = inFolder("classes.jsa");
  const dump = [
    ...[
      "-Xshare:dump",
      `-XX:SharedClassListFile=${chosen}`,
      "-Xlog:class+load:loaded::filecount=0",
    ],
    ...[`-XX:SharedArchiveFile=${archive}.draft`, "-cp", classPath.join(path.delimiter)],
  ];
  const options = { cwd: folder, env: { PATH: process.env.PATH }, detached: true };
  spawn("/bin/sh", ["-c", DUMP, archive, java.executable, ...dump], { ...options, stdio: "ignore" })
    .on("error", () => undefined)
    .unref();
  return undefined;
}
