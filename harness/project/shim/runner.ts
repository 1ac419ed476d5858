import path from "node:path";

import { HarnessError } from "../../protocol/errors.js";
import type { FrameworkOptions } from "../../protocol/plan.js";
import { resolveJars, scalaTestJars } from "../toolchain/maven.js";
import type { Jvm, SparkJvm } from "../toolchain/scalac.js";
import { lineOf } from "../toolchain/versions.js";
import type { Setup } from "../tools.js";
import { compilePart, type Supplied } from "./part.js";
import { testFrameworks, type AdapterName, type TestFramework } from "./test-frameworks.js";

export interface RunnerNeeds {
  /** The project's own jars, which say what test frameworks it has. */
  libraries: string[];
  /** A folder with no build gets ScalaTest from us. */
  suppliesFramework: boolean;
  frameworks?: FrameworkOptions;
}

export interface Runner extends Supplied {
  /** The agent that sees what settings a suite asks of Spark. */
  javaOptions: string[];
}

const PLUGIN = "org.apache.spark.sql.dtc.runner.RunPlugin";
const JUNIT_4 = "junit:junit:4.13.2";
const TEST_INTERFACE = "org.scala-sbt:test-interface:1.0";

/** These adapters use parts of their frameworks that a release may change. */
const FRAGILE: AdapterName[] = ["specs2", "utest", "scalacheck"];

/** Each adapter's folder, and the jars that it is compiled against. */
const ADAPTERS: Record<AdapterName, { folder: string; jars: RegExp }> = {
  scalatest: { folder: "scalatest", jars: /^(scalatest|scalactic|scala-xml)[-_]/ },
  munit: { folder: "junit4", jars: /^(junit|hamcrest)[-.]/ },
  junit4: { folder: "junit4", jars: /^(junit|hamcrest)[-.]/ },
  platform: { folder: "platform", jars: /^(junit-|opentest4j|apiguardian|jspecify)/ },
  specs2: { folder: "specs2", jars: /^(specs2-|portable-scala|test-interface)/ },
  utest: { folder: "utest", jars: /^(utest_|portable-scala|test-interface|sourcecode)/ },
  scalacheck: { folder: "scalacheck", jars: /^(scalacheck_|test-interface)/ },
  sbt: { folder: "sbt", jars: /^test-interface/ },
};

/** What tells the command about Spark contexts and jobs, in a driver of either language. */
export async function watcher(setup: Setup, jvm: SparkJvm): Promise<Supplied> {
  return { jars: [await runnerJar(setup, jvm)], plugins: [PLUGIN] };
}

/** The options with which a Python driver's JVM can say what files it reads for a test. */
export function fileAgent({ spark, jars }: Pick<Jvm, "spark"> & { jars: string[] }): string[] {
  const base = jars.find((jar) => path.basename(jar) === "sparkdtc-runner.jar");
  return base && canPatch({ spark }) && !base.includes("=") ? [`-javaagent:${base}=files`] : [];
}

/** What takes a driver to a cluster's node, and withdraws it. */
export function deployJar(setup: Setup, jvm: SparkJvm): Promise<string> {
  return compilePart(setup, jvm, {
    jar: "sparkdtc-deploy",
    title: "launcher for clusters",
    roots: ["src/runner/deploy"],
    classPath: [],
  });
}

/** What a JVM driver needs to run tests or a job, besides the project's jars. It has the watcher. */
export async function runner(setup: Setup, jvm: Jvm, needs: RunnerNeeds): Promise<Runner> {
  const base = await runnerJar(setup, jvm);
  const own = [...needs.libraries];
  const fetched: string[] = [];
  const addLacking = (jars: string[]): void => {
    const present = new Set([...own, ...fetched].map(artifactOf));
    fetched.push(...jars.filter((jar) => !present.has(artifactOf(jar))));
  };
  if (needs.suppliesFramework && !hasJar(own, /^scalatest(-core)?_/)) {
    addLacking(await scalaTestJars(setup, lineOf(jvm.scala.version)));
  }
  // JUnit 4 runs JUnit 3's tests, and its own packages do not clash with them.
  if (hasJar(own, /^junit-3\./)) fetched.push(...(await resolveJars(setup, JUNIT_4)));
  const compile = async (frameworks: TestFramework[]): Promise<string[]> => {
    const used = frameworks.map(({ adapter }) => adapter);
    for (const coordinates of missingParts(own, used)) {
      addLacking(await resolveJars(setup, coordinates));
    }
    return used.length > 0
      ? [await adapterJar(setup, jvm, frameworks, base, [...own, ...fetched])]
      : [];
  };
  const frameworks = testFrameworks([...own, ...fetched], needs.frameworks?.classes);
  const compiled = await compile(frameworks).catch((error: unknown) => {
    const fragile = frameworks.filter(({ adapter }) => FRAGILE.includes(adapter));
    const isCompileError = error instanceof HarnessError && error.code === "SHIM_NOT_COMPILED";
    if (!isCompileError || fragile.length === 0) throw error;
    setup.warn(
      `Suites of ${namesOf(fragile)} run through sbt's test interface, without a timeout or ` +
        `selection for each test. ${error.message.split("\n")[0]}`,
    );
    return compile(
      frameworks.map((one) => (fragile.includes(one) ? { ...one, adapter: "sbt" } : one)),
    );
  });
  return {
    jars: [base, ...compiled, ...fetched],
    plugins: jvm.spark ? [PLUGIN] : [],
    // Java takes what follows a "=" for the agent's argument.
    javaOptions: canPatch(jvm) && !base.includes("=") ? [`-javaagent:${base}`] : [],
  };
}

function adapterJar(
  setup: Setup,
  jvm: Jvm,
  frameworks: TestFramework[],
  base: string,
  jars: string[],
): Promise<string> {
  const adapters = frameworks.map(({ adapter }) => ADAPTERS[adapter]);
  return compilePart(setup, jvm, {
    jar: "sparkdtc-frameworks",
    title: `runner of ${namesOf(frameworks)}`,
    roots: [...new Set(adapters.map(({ folder }) => `src/runner/${folder}`))].sort(),
    classPath: [base, ...jars.filter((jar) => adapters.some((one) => hasJar([jar], one.jars)))],
  });
}

function namesOf(frameworks: TestFramework[]): string {
  return frameworks.map(({ name }) => name).join(", ");
}

/** What a build tool would bring itself to run these frameworks, in the project's own versions. */
export function missingParts(jars: string[], adapters: AdapterName[]): string[] {
  const missing: string[] = [];
  const complete = (has: string, needs: string, group: string): void => {
    const pattern = new RegExp(`^${has}-(\\d.*)\\.jar$`);
    const version = jars.map((jar) => pattern.exec(path.basename(jar))?.[1]).find(Boolean);
    if (version && !jars.map(artifactOf).includes(needs)) {
      missing.push(`${group}:${needs}:${version}`);
    }
  };
  if (adapters.includes("platform")) {
    complete("junit-platform-commons", "junit-platform-launcher", "org.junit.platform");
    complete("junit-jupiter-api", "junit-jupiter-engine", "org.junit.jupiter");
  }
  const needsInterface = adapters.some((name) => ["sbt", "utest"].includes(name));
  if (needsInterface && !hasJar(jars, /^test-interface(-1\..*)?\.jar$/)) {
    missing.push(TEST_INTERFACE);
  }
  return missing;
}

/** All that knows no test framework, with as much of Spark's side as this Spark's jars allow. */
function runnerJar(setup: Setup, jvm: Jvm): Promise<string> {
  const spark = jvm.spark?.jars ?? [];
  const folders = [
    "core",
    "compiler",
    ...(jvm.spark ? ["spark"] : []),
    ...(hasJar(spark, /^spark-sql_/) ? ["sql"] : []),
    ...(hasJar(spark, /^py4j-/) ? ["python"] : []),
    ...(canPatch(jvm) ? ["patch", "trace"] : []),
  ];
  const roots = folders.map((folder) => `src/runner/${folder}`);
  return compilePart(setup, jvm, {
    jar: "sparkdtc-runner",
    title: "test runner",
    roots,
    classPath: [],
  });
}

function canPatch({ spark }: Pick<Jvm, "spark">): boolean {
  return hasJar(spark?.jars ?? [], /^xbean-asm9-shaded/);
}

function hasJar(jars: string[], name: RegExp): boolean {
  return jars.some((jar) => name.test(path.basename(jar)));
}

function artifactOf(jar: string): string {
  return path.basename(jar).replace(/(-\d.*)?\.jar$/, "");
}
