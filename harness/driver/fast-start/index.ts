import { existsSync } from "node:fs";
import path from "node:path";

import { quoteWord } from "../../project/words.js";
import { confOf } from "../conf.js";
import { sparkConfFolder } from "../site.js";
import { givenOptions, type DriverSpec } from "../spec.js";
import { classData } from "./class-data.js";
import { defaultFlags } from "./flags.js";

const OWN_AGENT = /^-javaagent:.*sparkdtc-runner\.jar/;

/**
 * Gives a driver on this machine the JVM options that start it sooner. They change no result, so a
 * warm driver is not bound to them. `code` is what its class path will hold besides the jars.
 */
export async function withFastStart(
  spec: DriverSpec,
  code: string[],
  isLight = false,
): Promise<DriverSpec> {
  const { program, settings, env } = spec;
  const { spark, entry } = program;
  if (spark === undefined) return spec;
  const conf = confOf(spec);
  const own = program.env?.SPARK_SUBMIT_OPTS ?? env.SPARK_SUBMIT_OPTS ?? "";
  const given = givenOptions(spec);
  const confFolder = sparkConfFolder(spark, env) ?? "";
  // These may hold options that we cannot see, such as a second collector, which the JVM refuses.
  const hasHidden =
    given.some((option) => /^(@|-XX:(Flags|VMOptionsFile)=)/.test(option)) ||
    ["java-opts", "spark-env.sh"].some(
      (name) => spark.home && existsSync(path.join(confFolder, name)),
    );
  if (hasHidden) return spec;

  const others = [
    ...code,
    ...program.jars,
    ...(spark.home ? [confFolder] : []),
    ...(conf["spark.driver.extraClassPath"]?.split(path.delimiter) ?? []),
  ].map((entry) => path.resolve(program.folder, entry));
  const sharesItself = given.some((option) =>
    /Xshare|SharedArchive|ClassesAtExit|ClassList|AOT/.test(option),
  );
  // A debugger or a mocking library may redefine a class, which `Agent.scala` must prepare for.
  const mayRedefine = settings.debugPort || (spec.plan.kind === "tests" && "mainClass" in entry);
  const mayCrash = mayRedefine && !given.some((option) => OWN_AGENT.test(option));
  const isLeftOut = sharesItself || mayCrash;
  const shared = isLeftOut ? undefined : await classData(env, program.java, spark, others);
  const flags = [
    ...(spec.plan.kind === "tests" ? defaultFlags(given, isLight) : []),
    ...(shared?.options ?? []),
  ];
  const quoted = flags.map(quoteWord);
  const added = { SPARK_SUBMIT_OPTS: [...quoted, own].join(" "), HARNESS_OWN_SUBMIT_OPTS: own };
  return {
    ...spec,
    program: { ...program, env: { ...program.env, ...added }, first: shared?.classPath },
  };
}
