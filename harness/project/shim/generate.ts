import type { SparkJvm } from "../toolchain/scalac.js";
import type { Setup } from "../tools.js";
import { compilePart } from "./part.js";

/** What `harness generate` needs in a JVM, for either language. No other command compiles it. */
export function generatorJar(setup: Setup, jvm: SparkJvm): Promise<string> {
  const part = { jar: "sparkdtc-generate", title: "data generator", roots: ["src/generate"] };
  return compilePart(setup, jvm, { ...part, classPath: [] });
}
