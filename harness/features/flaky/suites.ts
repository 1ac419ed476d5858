import path from "node:path";

import type { Program } from "../../driver/spec.js";
import type { Suite, TestHost } from "../../driver/test-host.js";
import { jarNamed } from "../../project/build/jar-names.js";
import { sparkJvm } from "../../project/build/module-jvm.js";
import { compilePart } from "../../project/shim/part.js";
import { fileAgent } from "../../project/shim/runner.js";
import type { Setup } from "../../project/tools.js";
import { environmentError } from "../../protocol/errors.js";

export function isPython({ program }: Suite): boolean {
  return "python" in program.entry;
}

export async function suitesOf(host: TestHost): Promise<Suite[]> {
  const jvm: Suite[] = await host.jvmSuites();
  return jvm.concat((await host.pythonSuite()) ?? []);
}

/** The suite in a driver that can vary a run. */
export async function equipped(host: TestHost, suite: Suite): Promise<Suite> {
  const program = await withHooks(host.setup, suite.program);
  if (!isPython(suite)) return { ...suite, program };
  // -x would leave tests out, and --last-failed must not hear of these failures.
  const cache = path.join(host.settings.project, ".harness", "flaky", "pytest");
  const args = ["--maxfail=0", `--override-ini=cache_dir=${cache}`, ...suite.work.args];
  return { ...suite, program, work: { ...suite.work, args } };
}

async function withHooks(setup: Setup, program: Program): Promise<Program> {
  const { java, spark, jars, javaOptions = [] } = program;
  if (spark === undefined) return program;
  const runner = jars.filter((jar) => path.basename(jar) === "sparkdtc-runner.jar");
  const agent = fileAgent(program);
  if (agent.length === 0) {
    throw environmentError(
      "CANNOT_VARY",
      "Variations need the harness's Java agent, and so Spark 3.2 or later and a cache folder " +
        'with no "=" in its path. Use a later Spark, or set HARNESS_CACHE_DIR.',
    );
  }
  const jvm = await sparkJvm(setup, java, spark);
  const jar = await compilePart(setup, jvm, {
    jar: "sparkdtc-flaky",
    title: "variations",
    roots: ["src/flaky/core", ...(jarNamed(spark.jars, "spark-sql") ? ["src/flaky/sql"] : [])],
    classPath: runner,
  });
  const options = "python" in program.entry ? [...javaOptions, ...agent] : javaOptions;
  return { ...program, jars: [...jars, jar], javaOptions: options };
}
