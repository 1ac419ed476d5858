import path from "node:path";

import { getProperties } from "properties-file";

import { textOf } from "../../disk/files.js";
import { splitWords } from "../../words.js";
import type { JvmModule } from "../module.js";
import { inheritedOptions } from "../tool-options.js";
import { Parameters, type MavenDescription, type MavenModule } from "./description.js";

/** One execution of a test plugin: which classes it would run, and how. */
export interface MavenRunner {
  plugin: "surefire" | "failsafe" | "scalatest";
  isIntegration: boolean;
  isSkipped: boolean;
  selects(className: string): boolean;
  /** Whether the build, or the user, says which classes. */
  isNarrowed: boolean;
  how: Pick<JvmModule, "folder" | "javaOptions" | "javaHome" | "env" | "frameworks">;
  addedToClassPath: string[];
  /** Patterns for `group:artifact`. */
  droppedFromClassPath: string[];
  warnings: string[];
}

const PLUGINS = {
  "maven-surefire-plugin": { plugin: "surefire", goal: "test" },
  "maven-failsafe-plugin": { plugin: "failsafe", goal: "integration-test" },
  "scalatest-maven-plugin": { plugin: "scalatest", goal: "test" },
} as const;
const DEFAULT_INCLUDES = {
  surefire: ["Test*", "*Test", "*Tests", "*TestCase"],
  failsafe: ["IT*", "*IT", "*ITCase"],
};
/** Excluded unless the build has excludes of its own. */
const NESTED = "!*$*";
const SCALATEST = "org.scalatest.tools.Framework";

export function runnersOf(module: MavenModule, maven: MavenDescription): MavenRunner[] {
  return module.executions.flatMap(({ plugin: artifact, goals, phase, configuration }) => {
    const { plugin, goal } = PLUGINS[artifact as keyof typeof PLUGINS] ?? {};
    if (!plugin || !goals.includes(goal) || phase === "none") return [];
    const given = new Parameters(configuration, module.properties);
    const own = plugin === "scalatest" ? scalaTest(given) : surefire(plugin, given, module, maven);
    const isForked = given.text("forkMode") !== "never" && given.text("forkCount") !== "0";
    const jvm = given.text("jvm");
    const line = isForked ? splitWords(given.text("argLine")) : inheritedOptions(maven.javaOptions);
    const properties = Object.entries({ basedir: module.folder, ...own.properties });
    const how = {
      folder: path.resolve(module.folder, given.text("workingDirectory", "") || "."),
      javaOptions: [...own.options, ...line, ...properties.map(([key, one]) => `-D${key}=${one}`)],
      javaHome: jvm.includes(path.sep) ? path.resolve(module.folder, jvm, "..", "..") : undefined,
      env: given.map("environmentVariables"),
      frameworks: { classes: [], ...own.frameworks },
    };
    const added = given.list("additionalClasspathElements", "maven.test.additionalClasspath");
    return {
      ...own.choice,
      plugin,
      how,
      isIntegration: /integration-test|verify/.test(phase || goal),
      isSkipped:
        given.isOn("skipTests") ||
        given.isOn("skip", "maven.test.skip") ||
        given.isOn("skipExec", "maven.test.skip.exec") ||
        (plugin === "failsafe" && given.isOn("skipITs")),
      addedToClassPath: added.map((entry) => path.resolve(module.folder, entry)),
      droppedFromClassPath: given.list(
        "classpathDependencyExcludes",
        "maven.test.dependency.excludes",
      ),
    };
  });
}

function surefire(
  plugin: "surefire" | "failsafe",
  given: Parameters,
  { folder }: MavenModule,
  { userProperties }: MavenDescription,
) {
  const fileOf = (name: string): string => {
    const file = given.text(name, `${plugin}.${name}`);
    return file && textOf(path.resolve(folder, file));
  };
  const patterns = (name: string): string[] => [
    ...given.list(name, `${plugin}.${name}`),
    ...(fileOf(`${name}File`).match(/^[^#\s].*/gm) ?? []),
  ];
  const named = given.list("test", plugin === "failsafe" ? "it.test" : "test");
  const all =
    named.length > 0
      ? named
      : [...patterns("includes"), ...patterns("excludes").map((one) => `!${one}`)];
  const includes = all.filter((one) => !one.startsWith("!"));
  const excludes = all.filter((one) => one.startsWith("!") && !one.includes("#"));
  const fallback = named.length > 0 ? ["*"] : DEFAULT_INCLUDES[plugin];
  const wanted = (includes.length > 0 ? includes : fallback).map(classPattern);
  const unwanted = (excludes.length > 0 ? excludes : [NESTED]).map((one) =>
    classPattern(one.slice(1)),
  );
  const methods = all.filter((one) => one.includes("#"));
  return {
    choice: {
      selects: (name: string) => wanted.some((is) => is(name)) && !unwanted.some((is) => is(name)),
      isNarrowed: includes.length > 0,
      warnings: methods.map(
        (one) => `"${one}" chooses classes only. To choose methods, use test-only-on-cluster.`,
      ),
    },
    options: given.text("enableAssertions").toLowerCase() === "false" ? [] : ["-ea"],
    properties: {
      ...getProperties(given.map("properties").configurationParameters ?? ""),
      ...given.map("systemProperties"),
      ...getProperties(fileOf("systemPropertiesFile")),
      ...given.map("systemPropertyVariables"),
      ...Object.fromEntries(
        Object.entries(userProperties).filter(([key]) => !key.startsWith("maven.ext.")),
      ),
    },
    frameworks: {
      arguments: [],
      includeTags: given.list("groups"),
      excludeTags: given.list("excludedGroups"),
    },
  };
}

/** Surefire's patterns: Ant's on a class's path, with dots for slashes if one likes, or a regex. */
export function classPattern(pattern: string): (className: string) => boolean {
  const regex = /^%regex\[(.*?)(#.*)?\]$/s.exec(pattern.trim())?.[1];
  const glob = (pattern.trim().replace(/#.*/s, "") || "*")
    .replace(/\.(java|scala|class|kt|groovy|\*)$/, "")
    .replaceAll(".", "/")
    .replace(/\*\*\/?|[*?]|[^\w/]/g, (sign) => {
      const wild = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
      return wild[sign as keyof typeof wild] ?? `\\${sign}`;
    });
  const expression = new RegExp(regex ? `^(?:${regex})$` : `^(?:.*/)?${glob}\\.class$`);
  return (name) => expression.test(`${name.replaceAll(".", "/")}.class`);
}

function scalaTest(given: Parameters) {
  const suites = given.list("suites").map((one) => /^(\S+)\s*(.*)$/s.exec(one)?.slice(1) ?? []);
  const [members, below] = [given.list("membersOnlySuites"), given.list("wildcardSuites")];
  const isNarrowed = suites.length + members.length + below.length > 0;
  const suffix = new RegExp(`(?:${given.text("suffixes")})$`);
  const isFound = (name: string): boolean =>
    !isNarrowed ||
    members.includes(name.replace(/\.?[^.]*$/, "")) ||
    below.some((prefix) => name.startsWith(prefix));
  const inSuites = suites.flatMap(([, test]) => test || []);
  const tests = [...given.list("tests"), ...(suites.length === 1 ? inSuites : [])];
  const args = [
    // A suite that is named runs even if it has @DoNotDiscover.
    ...suites.flatMap(([suite = ""]) => ["--include-hidden", suite]),
    ...given.list("config").map((entry) => `-D${entry}`),
    ...tests.flatMap((test) => (test.startsWith("@") ? ["-t", test.slice(1)] : ["-z", test])),
    ...(given.text("spanScaleFactor") ? ["-F", given.text("spanScaleFactor")] : []),
  ];
  const tags = (name: string): string[] => given.list(name).flatMap((one) => one.split(/\s+/));
  return {
    choice: {
      selects: (name: string) =>
        suites.some(([suite]) => suite === name) || (isFound(name) && suffix.test(name)),
      isNarrowed,
      warnings:
        suites.length > 1 && inSuites.length > 0
          ? [
              "The suites that the build names run whole. To choose tests, use test-only-on-cluster.",
            ]
          : [],
    },
    options: [],
    properties: given.map("systemProperties"),
    frameworks: {
      arguments: args.length > 0 ? [{ framework: SCALATEST, args }] : [],
      includeTags: tags("tagsToInclude"),
      excludeTags: tags("tagsToExclude"),
    },
  };
}
