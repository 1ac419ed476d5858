import { mkdir, symlink, writeFile } from "node:fs/promises";
import path from "node:path";

import { scalaBinary } from "../project/build/jar-names.js";
import type { Spark } from "../project/toolchain/spark.js";
import { quoteWord, splitWords } from "../project/words.js";
import type { Conf } from "./conf.js";
import { withConfigured } from "./java-options.js";
import { isEmbedded, type Master } from "./master.js";
import type { Program, View } from "./spec.js";

export interface Command {
  command: string;
  args: string[];
  /** Laid over the driver's environment; `undefined` removes a variable. */
  env: NodeJS.ProcessEnv;
}

export interface Launch {
  program: Program;
  master: Master;
  /** As written to `files.properties`. It has the class path and `javaOptions` too. */
  conf: Conf;
  javaOptions: string[];
  files: { scratch: string; properties: string; script: string; plan: string };
  hadoopFolders: string[];
  view: View;
}

const OPENED = [
  ...["java.lang", "java.lang.invoke", "java.lang.reflect", "java.io", "java.net", "java.nio"],
  ...["java.util", "java.util.concurrent", "java.util.concurrent.atomic", "jdk.internal.ref"],
  ...["sun.nio.ch", "sun.nio.cs", "sun.security.action", "sun.util.calendar"],
];
/** What bin/spark-submit adds for the JDK's modules. */
const SPARK_NEEDS = [
  "-XX:+IgnoreUnrecognizedVMOptions",
  ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
  "--add-opens=java.security.jgss/sun.security.krb5=ALL-UNNAMED",
  "-Djdk.reflect.useDirectMethodHandle=false",
  "-Dio.netty.tryReflectionSetAccessible=true",
  "--enable-native-access=ALL-UNNAMED",
];
/** Under a build's own runner, tasks share these with the test, because they share its JVM. */
const FOR_EXECUTORS = /^-D(user\.(timezone|language|country)|file\.encoding)=[\w/+:.-]+$/;

/** The command line that starts a driver. */
export async function driverCommand(launch: Launch): Promise<Command> {
  const { program, master, files } = launch;
  const { entry, spark } = program;
  // "spark-internal" tells spark-submit that the main class is on the class path already.
  const application =
    "mainClass" in entry ? ["--class", entry.mainClass, "spark-internal"] : [files.script];
  const options = ["--master", masterUrl(launch), "--properties-file", files.properties];
  if (spark?.home !== undefined) {
    const command = path.join(spark.home, "bin", "spark-submit");
    return { command, args: [...options, ...application, files.plan], env: {} };
  }
  if (spark === undefined) {
    if (!("mainClass" in entry)) throw new Error("A Python program has no Spark.");
    return javaCommand(launch, [], [entry.mainClass, files.plan]);
  }
  const submit = [
    "org.apache.spark.deploy.SparkSubmit",
    ...options,
    ...Object.entries(executorConf(launch)).flatMap((pair) => ["--conf", pair.join("=")]),
    ...folderConf(launch),
  ];
  const command = await javaCommand(launch, SPARK_NEEDS, [...submit, ...application, files.plan]);
  const needsHome = master.url.startsWith("local-cluster") || master.url === "yarn";
  return needsHome ? { ...command, env: await makeHome(spark, files.scratch) } : command;
}

/** A build's Spark is only jars, so this does the little that bin/spark-submit would. */
async function javaCommand(launch: Launch, needs: string[], main: string[]): Promise<Command> {
  const { program, conf, javaOptions, files } = launch;
  const given = splitWords(program.env?.SPARK_SUBMIT_OPTS ?? process.env.SPARK_SUBMIT_OPTS ?? "");
  const options = withConfigured([...needs, ...given], javaOptions, conf);
  const classPath = [conf["spark.driver.extraClassPath"] ?? "", ...launch.hadoopFolders];
  // In a file, for the class path's length, and to keep passwords out of the process list.
  const file = path.join(files.scratch, "java.args");
  const words = [...options, "-cp", classPath.join(path.delimiter)];
  const inline = words.filter((word) => word.startsWith("@"));
  const quoted = words
    .filter((word) => !inline.includes(word))
    .map(launch.view)
    .map(quote);
  await writeFile(file, quoted.join("\n"), { mode: 0o600 });
  return { command: program.java.executable, args: [`@${file}`, ...inline, ...main], env: {} };
}

function quote(word: string): string {
  return quoteWord(word).replaceAll("\n", "\\n").replaceAll("\r", "\\r");
}

function propertyOf({ javaOptions = [] }: Program, key: string): string | undefined {
  return javaOptions.findLast((option) => option.startsWith(`-D${key}=`))?.slice(key.length + 3);
}

/** An embedded run keeps the project's own `local[n]`, also when its build says it. */
function masterUrl({ master, program }: Launch): string {
  // spark-submit wants a master even for a client of Spark Connect, which starts no context.
  if (master.remote !== undefined) return "local[*]";
  const own = propertyOf(program, "spark.master");
  return master.url === "local[*]" && own !== undefined && isEmbedded(own) ? own : master.url;
}

/** Our scratch folders are only defaults, but spark-submit would let them beat the build's. */
function folderConf({ conf, program, files }: Launch): string[] {
  return ["spark.sql.warehouse.dir", "spark.local.dir"].flatMap((key) => {
    const own = propertyOf(program, key);
    return own && conf[key]?.startsWith(files.scratch) ? ["--conf", `${key}=${own}`] : [];
  });
}

export function executorConf(launch: Pick<Launch, "master" | "conf" | "program">): Conf {
  const { master, conf, program } = launch;
  const key = "spark.executor.defaultJavaOptions";
  const shared = (program.javaOptions ?? []).filter((option) => FOR_EXECUTORS.test(option));
  if (master.embedded || shared.length === 0 || conf[key] !== undefined) return {};
  return { [key]: shared.join(" ") };
}

/** A local cluster starts its executors from a Spark home, and YARN is sent the jars of one. */
async function makeHome(spark: Spark, scratch: string): Promise<NodeJS.ProcessEnv> {
  const home = path.join(scratch, "spark-home");
  await mkdir(path.join(home, "jars"), { recursive: true });
  for (const [index, jar] of spark.jars.entries()) {
    await symlink(jar, path.join(home, "jars", `${index}-${path.basename(jar)}`));
  }
  return { SPARK_HOME: home, SPARK_SCALA_VERSION: scalaBinary(spark.scalaVersion) };
}
