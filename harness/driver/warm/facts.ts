import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";

import { filesUnder, isFolder, textOf } from "../../project/disk/files.js";
import { stampOf } from "../../project/disk/stamps.js";
import { hadoopConfFolders } from "../../project/hadoop/settings.js";
import { packagePath, packageVersion } from "../../project/package.js";
import { isVolatile } from "../../project/settings/variables.js";
import { splitWords } from "../../project/words.js";
import { confOf } from "../conf.js";
import { filesNamedBy } from "../named-files.js";
import { sparkConfFolder } from "../site.js";
import { givenOptions, type DriverSpec } from "../spec.js";
import { driverConf, driverEnvironment } from "../submission.js";

/** Libraries read these once, and not through the loader of the project's classes. */
const READ_AT_START =
  /^(log4j2?|logback|commons-logging|simplelogger|metrics|fairscheduler)([-.].*)?\.(properties|xml|ya?ml|json)$|-site\.xml$/;
/** Their parts have facts of their own, which name a change better. */
const LISTS = ["spark.driver.extraClassPath", "spark.driver.extraJavaOptions"];
const OPTIONS_FILE = /^(?:@|-XX:(?:VMOptionsFile|Flags)=)(.+)/;
/** The JVM writes what these name, so that it changes with every run. */
const WRITES = /^-Xlog|\.log$/;

/** In class path order. */
export function startUpResources(code: string[]): string[] {
  return code.flatMap(filesIn).filter((file) => READ_AT_START.test(path.basename(file)));
}

/** All that a driver started from `spec` is bound to, each under the words for it. */
export function startUpFacts(
  spec: DriverSpec,
  code: string[],
  home: string,
): Record<string, unknown> {
  const { program, master } = spec;
  const { spark, entry } = program;
  const { conf, options } = driverConf(spec, home, []);
  const configured = confOf(spec);
  const env: NodeJS.ProcessEnv = { ...driverEnvironment(spec), HARNESS_COMMAND_PID: undefined };

  const each = (word: string, entries: [string, unknown][]): [string, unknown][] =>
    entries.map(([name, value]) => [`${word} ${name}`, value]);
  const setting = (key: string): unknown => {
    const value = LISTS.includes(key) ? configured[key] : conf[key];
    const named = filesNamedBy({ [key]: value ?? "" }, program.folder);
    const files = named.flatMap((one) => (isFolder(one) ? filesUnder(one) : one));
    return files.length > 0 ? [value, files.map(stampOf)] : value;
  };
  return Object.fromEntries([
    ["the harness", [packageVersion(), packagePath()]],
    ["the master", master.url],
    ["Java", program.java],
    ["Spark", [spark?.version, spark?.home, spark?.home && spark.jars.map(stampOf)]],
    ["Python", "python" in entry ? entry : undefined],
    ["the project's folder", [program.folder, statSync(program.folder).ino]],
    ["the libraries", program.jars.map(stampOf)],
    ["the JVM's options", options],
    ["a file that the JVM's options name", stampsOfOptions(spec)],
    ["Spark's configuration files", stampsOfFolder(sparkConfFolder(spark, env))],
    ["Hadoop's configuration files", hadoopConfFolders(spec.env).map(stampsOfFolder)],
    ...startUpResources(code)
      .reverse()
      .map((file): [string, unknown] => [path.basename(file), textOf(file)]),
    ...each(
      "setting",
      Object.keys(conf).map((key) => [key, setting(key)]),
    ),
    ...each(
      "variable",
      Object.entries(env).filter(([name]) => !isVolatile(name)),
    ),
  ]);
}

/** The driver's JVM options from every source, with those in the files of options among them. */
export function optionsOf(spec: DriverSpec): string[] {
  return givenOptions(spec).flatMap((option) => {
    const file = OPTIONS_FILE.exec(option)?.[1];
    const text = file ? textOf(path.resolve(spec.program.folder, file)) : "";
    return [option, ...splitWords(text.replace(/^\s*#.*/gm, ""))];
  });
}

/** Whatever in an option could be a file's path. A wrong guess names no file. */
function stampsOfOptions(spec: DriverSpec): string[] | undefined {
  const { program } = spec;
  const ofExecutors = confOf(spec)["spark.executor.extraJavaOptions"];
  const stamps = [...optionsOf(spec), ...splitWords(ofExecutors ?? "")]
    .filter((option) => !WRITES.test(option))
    .flatMap((option) => option.replace(/^@|^[^=]*=?/, "").split(/[,:=]/))
    .map((name) => path.resolve(program.folder, name))
    .filter((file) => existsSync(file) && statSync(file).isFile())
    .map(stampOf);
  return stamps.length > 0 ? stamps : undefined;
}

export function filesIn(folder: string | undefined): string[] {
  if (!folder || !isFolder(folder)) return [];
  return readdirSync(folder).map((name) => path.join(folder, name));
}

function stampsOfFolder(folder: string | undefined): string[] {
  return filesIn(folder).map(stampOf);
}
