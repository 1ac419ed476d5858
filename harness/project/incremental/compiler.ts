import path from "node:path";

import * as z from "zod";

import { ExitCode, HarnessError } from "../../protocol/errors.js";
import { leaseDaemon } from "../daemon/lease.js";
import { stampOf } from "../disk/stamps.js";
import type { Java } from "../toolchain/java.js";
import type { Scala } from "../toolchain/scalac.js";
import { throwIfInterrupted, withUtf8, type Setup } from "../tools.js";
import { compilerFor, serverJars } from "./toolkit.js";
import type { Warmth } from "./warmth.js";

/** Sources that one run of a compiler takes. `Job.scala` reads it. */
export interface CompileJob {
  /** Kept between compiles. Its name must change with everything here but the sources. */
  work: string;
  /** Gets `classes` and then `index`. Without it, the job is only there for those that need it. */
  draft?: string;
  /** A stamp is hexadecimal, and was taken before this call. */
  sources: { file: string; stamp: string }[];
  /** An earlier job is named by the `classes` of its `work`. */
  classPath: string[];
  /** A version alone is fetched. There is none for Java alone. */
  scala?: Scala | string;
  scalacOptions: string[];
  javacOptions: string[];
  order: "Mixed" | "JavaThenScala" | "ScalaThenJava";
}

/** `trouble` says why the compiler gave no verdict. */
export type Outcome = { errors?: string; trouble?: string };

const answerSchema = z.object({ errors: z.string().optional() });

const JVM_FLAGS = [
  // The optimising JIT would take a core from the tests for minutes before it paid.
  "-XX:TieredStopAtLevel=1",
  "-XX:CompileThresholdScaling=0.2",
  "-XX:ReservedCodeCacheSize=200m",
  "-XX:+UseSerialGC",
  "-Xms512m",
  "-Xss8m",
  // Zinc holds its bridge softly, and scalac closes a jar a second after its last use.
  "-XX:SoftRefLRUPolicyMSPerMB=100000",
  `-Dscalac.filebasedcache.defer.close.ms=${2 ** 31 - 1}`,
];

/** scalac loads macros anew for each compile, unless they are beside it. These are in every test. */
const TEST_MACROS = /^(scalactic|scalatest(-[a-z]+)*|scala-xml)(_2\.1\d)?-\d/;
const JVM_VARIABLE = /^(_JAVA_OPTIONS|JAVA_TOOL_OPTIONS|JDK_JAVA_OPTIONS|SCALACTIC_.*)$/;

/** Runs the jobs in order, up to the first that has errors. */
export async function compileWarm(
  setup: Setup,
  java: Java,
  warmth: Warmth,
  jobs: CompileJob[],
): Promise<Outcome> {
  try {
    return await ask(setup, java, warmth, jobs);
  } catch (error) {
    throwIfInterrupted(setup.signal);
    if (!(error instanceof HarnessError) || error.exitCode !== ExitCode.environment) throw error;
    return { trouble: error.message.split("\n")[0] };
  }
}

async function ask(setup: Setup, java: Java, warmth: Warmth, jobs: CompileJob[]): Promise<Outcome> {
  const server = await serverJars(setup, java);
  const described = [];
  for (const { scala, ...job } of jobs) {
    const macros = macrosBeside({ ...job, scala }, jobs);
    const { version, compiler, bridge } = await compilerFor(setup, scala);
    described.push({ ...job, scala: { version, jars: [...compiler, ...macros], bridge } });
  }
  const jars = new Set(described.flatMap(({ classPath, scala }) => [...classPath, ...scala.jars]));
  const lease = await leaseDaemon(setup, {
    ...warmth,
    role: "compiler",
    facts: () => ({
      Java: java,
      "the harness": server,
      // It keeps them open.
      "a library": [...jars].filter((one) => one.endsWith(".jar")).map(stampOf),
      "a variable": Object.entries(setup.env).filter(([name]) => JVM_VARIABLE.test(name)),
    }),
    command: () =>
      Promise.resolve({
        command: java.executable,
        args: [
          ...JVM_FLAGS,
          ...["-cp", server.join(path.delimiter), "sparkdtc.internal.runner.zinc.CompileServer"],
        ],
        env: withUtf8(setup.env),
        cwd: warmth.project,
      }),
  });
  const stop = (): void => lease.signal("SIGKILL");
  setup.signal.addEventListener("abort", stop);
  try {
    throwIfInterrupted(setup.signal);
    const answer = answerSchema.safeParse(await lease.ask({ jobs: described })).data;
    throwIfInterrupted(setup.signal);
    const cause = lease.home.text("stderr")?.match(/^\S*(Error|Exception)\b.*/m)?.[0];
    return answer ?? { trouble: cause ? `It failed with ${cause.slice(0, 300)}` : "It has died." };
  } finally {
    setup.signal.removeEventListener("abort", stop);
    await lease.release();
  }
}

/** Main code borrows those of its tests, so that both share one loaded and JIT-compiled scalac. */
function macrosBeside(job: CompileJob, jobs: CompileJob[]): string[] {
  const users = jobs.filter(
    ({ scala, classPath }) =>
      scala === job.scala && classPath.includes(path.join(job.work, "classes")),
  );
  const all = [job, ...users].map(({ classPath }) =>
    classPath.filter((jar) => TEST_MACROS.test(path.basename(jar))),
  );
  const [own = []] = all;
  // A library of its own must not be hidden by another release.
  return (
    all.find((jars) => jars.length > own.length && own.every((one) => jars.includes(one))) ?? own
  );
}
