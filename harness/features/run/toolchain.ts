import { requireJava } from "../../project/java.js";
import { requirePython, type Python } from "../../project/python.js";
import { jvmOf, type Jvm } from "../../project/scalac.js";
import type { Settings } from "../../project/settings.js";
import { requireSpark, type InstalledSpark } from "../../project/spark.js";
import type { Setup } from "../../project/tools.js";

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
