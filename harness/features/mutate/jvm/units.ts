import path from "node:path";

import type { JvmSuite } from "../../../driver/test-host.js";
import { readClass, sourceFinder } from "../../../project/build/class-files.js";
import { jarNamed } from "../../../project/build/jar-names.js";
import { filesUnder, isWithin } from "../../../project/disk/files.js";
import { allJvmSources, isMainSource } from "../../../project/layout.js";
import {
  fetchScala,
  jvmOf,
  withRecentCompiler,
  type Jvm,
} from "../../../project/toolchain/scalac.js";
import type { Setup } from "../../../project/tools.js";
import { usageError } from "../../../protocol/errors.js";

/** The Scala sources that one run of a compiler has made into one folder of classes. */
export interface Unit {
  classes: string;
  sources: string[];
  /** One whose tests have the classes on their class path. */
  program: JvmSuite["program"];
}

/** The build's options that change what code means. Others warn, optimise or write files. */
const MEANINGFUL = new RegExp(
  "^-(Xsource|Xexperimental|Xdisable-assertions|Xelide-below|Xmacro-settings|Ypartial-unification|" +
    "Ymacro-annotations|Yimports|Yno-(predef|imports)|Ytasty-reader|Ydelambdafy|" +
    "(Xplugin|P):.*(kind-projector|better-monadic-for|bm4|paradise))",
);

/** The main code that tests with Spark can run. */
export function unitsOf(project: string, suites: JvmSuite[]): Unit[] {
  const find = sourceFinder(allJvmSources(project));
  const units = new Map<string, Unit>();
  for (const { program } of suites.filter((suite) => suite.program.spark)) {
    for (const classes of program.code.filter((folder) => !units.has(folder))) {
      const candidates = filesUnder(classes)
        .filter((file) => /\/[^$/]+\$?\.class$/.test(file))
        .flatMap((file) => readClass(file) ?? [])
        .map(find);
      // Files of one name and package may be in several modules, or in main and in test.
      const roots = new Set(
        candidates
          .filter((all) => all.length === 1)
          .flat()
          .map(rootOf),
      );
      const sources = [...new Set(candidates.flat())]
        .filter((file) => roots.has(rootOf(file)) && isMainSource(project, file))
        .filter((file) => file.endsWith(".scala"));
      units.set(classes, { classes, sources: sources.sort(), program });
    }
  }
  return [...units.values()].filter(({ sources }) => sources.length > 0);
}

function rootOf(file: string): string {
  return /^.*\/src\/[^/]+\//.exec(file)?.[0] ?? path.dirname(file);
}

export function optionsFor({ program, sources }: Unit): string[] {
  const use = program.build?.scalac?.find(({ roots }) =>
    roots.some((root) => sources.some((file) => isWithin(root, file))),
  );
  const all = use?.scalacOptions ?? [];
  const isKept = (option: string, at: number): boolean =>
    MEANINGFUL.test(option.startsWith("-") ? option : (all[at - 1] ?? ""));
  // The code compiles already, so it needs no warning and may use every feature.
  return [...all.filter(isKept), "-encoding", "UTF-8", "-language:_", "-Wconf:any:s"];
}

/** With the compiler that the unit's own classes come from. */
export async function jvmFor(setup: Setup, { program, sources }: Unit): Promise<Jvm> {
  const { java, spark, jars } = program;
  if (spark === undefined || jarNamed(jars, "scala3-library")) {
    throw usageError(
      "SCALA_UNSUPPORTED",
      `Mutation needs Scala 2.12 or 2.13, but ${sources[0]} is in a module with Scala 3. Name ` +
        "other source files, or choose a module with --module.",
    );
  }
  const own = jvmOf(java, spark);
  return jarNamed(own.scala.compiler, "scala-compiler") && spark.home
    ? withRecentCompiler(setup, own)
    : { ...own, scala: await fetchScala(setup, spark.scalaVersion) };
}
