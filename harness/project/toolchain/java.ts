import { readFile, realpath } from "node:fs/promises";
import path from "node:path";

import { environmentError } from "../../protocol/errors.js";
import { findOnPath, isProgram, lastLines, runTool, type Setup } from "../tools.js";
import { hadoopVersion } from "./versions.js";

export interface Java {
  executable: string;
  version: string;
}

const OLDEST = 17;
const ADVICE = `Install Java ${OLDEST} or 21, and put it on PATH or point JAVA_HOME at it.`;

/** The Java that spark-submit would choose: JAVA_HOME's, else the one on PATH. */
export async function requireJava(setup: Setup): Promise<Java> {
  const { JAVA_HOME } = setup.env;
  const executable = JAVA_HOME
    ? path.resolve(JAVA_HOME, "bin", "java")
    : findOnPath("java", setup.env);
  if (executable === undefined || !isProgram(executable)) {
    const cause = JAVA_HOME
      ? `JAVA_HOME is ${JAVA_HOME}, which has no bin/java`
      : "there is no java on PATH, and JAVA_HOME is not set";
    const other = JAVA_HOME && findOnPath("java", setup.env);
    const advice = other ? `Correct JAVA_HOME, or unset it to use ${other}.` : ADVICE;
    throw environmentError("JAVA_NOT_FOUND", `Java was not found: ${cause}. ${advice}`);
  }
  const version = (await releaseVersion(executable)) ?? (await reportedVersion(setup, executable));
  if (parseInt(version.replace(/^1\./, ""), 10) < OLDEST) {
    throw environmentError(
      "JAVA_UNSUPPORTED",
      `${executable} is Java ${version}, which is too old: the harness needs ${OLDEST} or later, with Spark 3.5 too. ${ADVICE}`,
    );
  }
  return { executable, version };
}

/** Reading the JDK's own note of its version saves starting a JVM. */
async function releaseVersion(executable: string): Promise<string | undefined> {
  const release = path.join(await realpath(executable), "..", "..", "release");
  return /^JAVA_VERSION="(.+)"/m.exec(await readFile(release, "utf8").catch(() => ""))?.[1];
}

async function reportedVersion(setup: Setup, executable: string): Promise<string> {
  const { ok, output } = await runTool(setup, executable, ["-version"]);
  const version = /version "(.+?)"/.exec(output)?.[1];
  if (ok && version !== undefined) return version;
  throw environmentError(
    "JAVA_NOT_FOUND",
    `${executable} is not a working Java. ${ADVICE}\n${lastLines(output, 3)}`,
  );
}

/** Hadoop before 3.4.3 asks for a part of the security manager that Java 24 removed. */
export function checkJavaSuits(java: Java, spark: { version: string; jars: string[] }): void {
  // Without a vendor's suffix.
  const hadoop = hadoopVersion(spark)?.match(/^\d+\.\d+\.\d+/)?.[0];
  const isOld = hadoop !== undefined && hadoop.localeCompare("3.4.3", "en", { numeric: true }) < 0;
  if (!isOld || parseInt(java.version, 10) < 24) return;
  throw environmentError(
    "JAVA_UNSUPPORTED",
    `${java.executable} is Java ${java.version}, which is too new for Spark ${spark.version} and ` +
      `its Hadoop ${hadoop}. Install Java 17${spark.version.startsWith("3.") ? "" : " or 21"}, and ` +
      "point JAVA_HOME at it.",
  );
}
