import type { Jvm } from "../toolchain/scalac.js";
import type { Setup } from "../tools.js";
import { compilePart, type Supplied } from "./part.js";

/** `assertEqual` and its companions. They need Spark, but no engine and no test framework. */
export async function equality(setup: Setup, jvm: Jvm): Promise<Supplied> {
  if (!jvm.spark) return { jars: [], plugins: [] };
  const part = { jar: "sparkdtc-equality", title: "assertion library", roots: ["src/equality"] };
  return { jars: [await compilePart(setup, jvm, { ...part, classPath: [] })], plugins: [] };
}
