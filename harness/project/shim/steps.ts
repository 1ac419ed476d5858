import path from "node:path";

import { HarnessError } from "../../protocol/errors.js";
import type { SparkJvm } from "../toolchain/scalac.js";
import type { Setup } from "../tools.js";
import { compilePart, type Part, type Supplied } from "./part.js";

/** What switches the log on for a whole JVM driver. Python's runner does that itself. */
export const STEPS_PLUGIN = "org.apache.spark.sql.dtc.steps.StepsPlugin";

export function stepsPart(engineJar: string): Part {
  const part = { jar: "sparkdtc-steps", title: "step log", roots: ["src/steps"] };
  // As classes, its hundreds of closures can be loaded ahead; a lambda is made only when first run.
  return { ...part, classPath: [engineJar], options: ["-Ydelambdafy:inline"] };
}

/** The step log's jar, which builds on the engine. Without it, a run goes on and logs no steps. */
export async function stepLog(
  setup: Setup,
  jvm: SparkJvm,
  engine: Supplied,
  isAsked: boolean,
): Promise<string[]> {
  const engineJar = engine.jars.find((jar) => path.basename(jar) === "sparkdtc.jar");
  let obstacle = "They need the checkpoint engine.";
  try {
    if (engineJar !== undefined) return [await compilePart(setup, jvm, stepsPart(engineJar))];
  } catch (error) {
    if (!(error instanceof HarnessError) || error.code !== "SHIM_NOT_COMPILED") throw error;
    obstacle = error.message.split("\n")[0] ?? "";
  }
  if (isAsked) setup.warn(`Running without step logs. ${obstacle}`);
  return [];
}
