import { requirePython, type Python } from "../../../project/python/interpreter.js";
import type { Settings } from "../../../project/settings/index.js";
import { requireJava } from "../../../project/toolchain/java.js";
import { jvmOf, type Jvm } from "../../../project/toolchain/scalac.js";
import { requireSpark, type InstalledSpark } from "../../../project/toolchain/spark.js";
import type { Setup } from "../../../project/tools.js";

export interface Toolchain extends Jvm {
  spark: InstalledSpark;
  /** Present whenever the run has Python code. */
  python?: Python;
}

/** Finds or fetches an installed Spark, checking the quick things before any download. */
export async function prepareToolchain(
  setup: Setup,
  settings: Settings,
  runsPython: boolean,
): Promise<Toolchain> {
  const java = await requireJava(setup);
  // A Scala project needs no Python, but may as well use the Spark that one has.
  const python = runsPython
    ? await requirePython(setup, settings)
    : setup.env.SPARK_HOME
      ? undefined
      : await requirePython(setup, settings).catch(() => undefined);
  return { ...jvmOf(java, await requireSpark(setup, { python, runsPython })), python };
}
