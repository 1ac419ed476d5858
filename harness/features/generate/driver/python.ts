import path from "node:path";

import { textOf } from "../../../project/disk/files.js";
import { ownFiles } from "../../../project/layout.js";
import { generatorJar } from "../../../project/shim/generate.js";
import { jvmOf } from "../../../project/toolchain/scalac.js";
import type { Language } from "./language.js";

const SPEAKS_OF_RDDS = /\bRDD\b|\.(map|flatMap|mapValues|mapPartitions|\w+ByKey)\(/;
const SPEAKS_OF_FRAMES = /\bDataFrame\b|\.(select|selectExpr|withColumn|where|agg|sql|rdd)\b/;

/** `python-shim/sparkdtc_generate` answers, as the one test of a run of pytest. */
export const python: Language = async (host, target) => {
  const program = await host.pythonProgram();
  const { java, spark, jars } = program;
  const needsJar = spark?.home !== undefined && mayTakeFrames(host.settings.project, target);
  const added = needsJar ? [await generatorJar(host.setup, jvmOf(java, spark))] : [];
  const work = { kind: "tests" as const, targets: [], args: [], filters: [] };
  return { suite: { program: { ...program, jars: [...jars, ...added] }, work, module: "" } };
};

/** RDDs need no jar, so they are spared its build, and share a warm driver with the tests. */
function mayTakeFrames(project: string, target: string): boolean {
  const module = target.replace(/(\.py)?:.*/s, "").replaceAll(".", path.sep);
  const name = /\w*$/.exec(target)![0];
  const signature = new RegExp(`def ${name}\\(.*?\\)\\s*(->|:)`, "s");
  const texts = ownFiles(project)
    .filter((file) => file.endsWith(`${path.sep}${module}.py`))
    .map((file) => textOf(file));
  const isForRdds = (text: string): boolean =>
    [signature.exec(text)?.[0] ?? "", text].some(
      (part) => SPEAKS_OF_RDDS.test(part) && !SPEAKS_OF_FRAMES.test(part),
    );
  return texts.length === 0 || !texts.every(isForRdds);
}
