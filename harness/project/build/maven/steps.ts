import path from "node:path";

import { filesUnder } from "../../disk/files.js";
import type { ScalacUse } from "../module.js";
import type { Obstacle, Steps, Unit } from "../reuse/steps.js";
import type { MavenDescription, MavenModule, MavenStep } from "./description.js";

/** Goals whose work does not depend on sources or resources. */
const HARMLESS =
  /^(maven-enforcer-plugin:|build-helper-maven-plugin:|scala-maven-plugin:add-source|jacoco-maven-plugin:prepare-agent|flatten-maven-plugin:|properties-maven-plugin:(read|set)-|maven-dependency-plugin:(properties|build-classpath)|git-commit-id-(maven-)?plugin:revision|buildnumber-maven-plugin:)/;
/** Goals that read other files than Scala and Java sources. What they made is kept. */
const GENERATOR =
  /^(antlr[34]-maven-plugin:|avro-maven-plugin:(schema|protocol|idl)|protobuf-maven-plugin:|protoc-jar-maven-plugin:|maven-remote-resources-plugin:process)/;
const REPEATED =
  /^((scala-maven|maven-compiler)-plugin:(compile|testCompile)|maven-resources-plugin:(resources|testResources))$/;

const UNUSUAL_JAVAC = [
  ...["executable", "jdkToolchain", "compilerArguments", "testCompilerArguments"],
  ...["annotationProcessors", "annotationProcessorPaths", "multiReleaseOutput"],
  ...["includes", "excludes", "testIncludes", "testExcludes"],
];

/** The compiles of a Maven build, if they are all that an edit of a source would bring about. */
export function mavenSteps({ modules, javaVersion }: MavenDescription): Steps | Obstacle {
  const goals = modules.flatMap(({ steps }) =>
    steps.map(({ plugin, goal }) => `${plugin}:${goal}`),
  );
  const unknown = goals.find(
    (goal) => ![HARMLESS, GENERATOR, REPEATED].some((is) => is.test(goal)),
  );
  if (unknown) return { obstacle: `the build runs ${unknown}` };
  const units: Unit[] = [];
  for (const module of modules) {
    for (const scope of ["main", "test"] as const) {
      const unit = unitOf(module, scope);
      if (typeof unit === "string") return { obstacle: `${module.name} ${unit}` };
      if (unit) units.push(unit);
    }
  }
  return { units, javaVersion, hasGenerators: goals.some((goal) => GENERATOR.test(goal)) };
}

/** For main code, whether or not the build can be repeated. */
export function scalacUses({ modules }: MavenDescription): ScalacUse[] {
  return modules.flatMap(({ folder, steps }) =>
    steps
      .filter(({ plugin, goal }) => plugin === "scala-maven-plugin" && goal === "compile")
      .map((step) => ({
        roots: list(step, "getSourceDirectories").map((root) => path.resolve(folder, root)),
        scalacOptions: scalacOptionsOf(step),
      })),
  );
}

function scalacOptionsOf(step: MavenStep): string[] {
  return [...list(step, "getScalacOptions"), ...list(step, "getScalaOptions")];
}

/** Text says what is unusual. Nothing if the scope is not compiled. */
function unitOf(module: MavenModule, scope: "main" | "test"): Unit | string | undefined {
  const { output, resources } = module[scope];
  const ran = (plugin: string, goal: string): MavenStep[] =>
    module.steps.filter(
      (step) =>
        step.plugin === plugin && step.goal === goal && !step.facts.skip && !step.facts.skipMain,
    );
  const goal = scope === "main" ? "compile" : "testCompile";
  const [javac, ...moreJavac] = ran("maven-compiler-plugin", goal);
  const [scalac, ...moreScalac] = ran("scala-maven-plugin", goal);
  const copies = ran("maven-resources-plugin", scope === "main" ? "resources" : "testResources");
  if (!javac && !scalac) return undefined;
  if (moreJavac.length + moreScalac.length > 0) return "runs a compiler twice";
  const unusual =
    (javac && unusualJavac(javac, output)) ?? (scalac && unusualScalac(scalac, output));
  if (unusual) return unusual;

  const isCopied = copies.length === 1 && copies[0]?.facts.outputDirectory === output;
  const plain = resources.filter(
    ({ isPlain, to }) => isCopied && isPlain && !/^\/|\.\.|\/$/.test(to),
  );
  const inModule = (folders: string[]) => folders.map((one) => path.resolve(module.folder, one));
  const javaRoots = inModule(list(javac, "compileSourceRoots"));
  const common = {
    name: `${module.name}-${scope}`,
    isTests: scope === "test",
    output,
    otherResources: inModule(
      resources.filter((one) => !plain.includes(one)).map(({ from }) => from),
    ),
    resources: plain.map(({ from, to }) => ({ from: path.resolve(module.folder, from), to })),
    classPath: [...list(scalac, "getClasspathElements"), ...list(javac, "classPath")].filter(
      (entry, at, all) => entry !== output && all.indexOf(entry) === at,
    ),
  };
  if (!scalac) {
    const javacOptions = javacOptionsOf(javac, scope);
    return { ...common, roots: javaRoots, scalacOptions: [], javacOptions, order: "Mixed" };
  }
  const roots = [...new Set([...inModule(list(scalac, "getSourceDirectories")), ...javaRoots])];
  const compilesJava = text(scalac, "recompileMode") === "incremental";
  const strayJava = roots
    .filter((root) => !javaRoots.includes(root))
    .some((root) => filesUnder(root).some((file) => file.endsWith(".java")));
  if (strayJava && !compilesJava) return "has Java sources that only scalac reads";
  const isJavacFirst =
    javac !== undefined && module.steps.indexOf(javac) < module.steps.indexOf(scalac);
  return {
    ...common,
    roots,
    scalaVersion: text(scalac, "findScalaVersion"),
    scalacOptions: scalacOptionsOf(scalac),
    // Where both plugins compile Java, the later one's classes stay.
    javacOptions:
      compilesJava && (isJavacFirst || !javac)
        ? list(scalac, "getJavacOptions")
        : javacOptionsOf(javac, scope),
    order: (text(scalac, "compileOrder") || "Mixed") as Unit["order"],
    // Maven would refuse Java that uses Scala there, and we would not.
    leavesJava: isJavacFirst || !compilesJava,
  };
}

function unusualJavac(step: MavenStep, output: string): string | undefined {
  if (!step.version.startsWith("3.") || step.facts.outputDirectory !== output) {
    return `uses maven-compiler-plugin ${step.version} in a way that the harness cannot read`;
  }
  // The goal writes its default there as it runs.
  const takesAll = (one: string) =>
    /^(i|testI)ncludes$/.test(one) && list(step, one).join() === "**/*.java";
  const name =
    text(step, "compilerId") === "javac"
      ? UNUSUAL_JAVAC.find((one) => isSet(step.facts[one]) && !takesAll(one))
      : "compilerId";
  return name && `sets ${name} of maven-compiler-plugin`;
}

function unusualScalac(step: MavenStep, output: string): string | undefined {
  const { facts } = step;
  const hasOptions = "getScalacOptions" in facts || "getScalaOptions" in facts;
  if (!hasOptions || !facts.getClasspathElements || facts.getOutputDir !== output) {
    return `uses scala-maven-plugin ${step.version} in a way that the harness cannot read`;
  }
  const name = Object.entries({
    excludes: isSet(facts.excludes),
    includes: !["", "**/*.java,**/*.scala"].includes(list(step, "includes").sort().join()),
    dependencies: isSet(facts.dependencies),
    scalaHome: isSet(facts.scalaHome),
    scalaOrganization: !["", "org.scala-lang"].includes(text(step, "scalaOrganization")),
    sendJavaToScalac: facts.sendJavaToScalac === false,
  }).find(([, isUnusual]) => isUnusual)?.[0];
  return name && `sets ${name} of scala-maven-plugin`;
}

function javacOptionsOf(step: MavenStep | undefined, scope: "main" | "test"): string[] {
  const own = (name: string, ofTests: string): string =>
    (scope === "test" && text(step, ofTests)) || text(step, name);
  const flag = (option: string, value: string): string[] => (value ? [option, value] : []);
  const release = own("release", "testRelease");
  const [source, target] = [own("source", "testSource"), own("target", "testTarget")];
  const { debug, parameters, enablePreview, failOnWarning } = step?.facts ?? {};
  const level = text(step, "debuglevel");
  return [
    ...(debug ? [level ? `-g:${level}` : "-g"] : []),
    ...(parameters ? ["-parameters"] : []),
    ...(enablePreview ? ["--enable-preview"] : []),
    ...(failOnWarning ? ["-Werror"] : []),
    ...(release
      ? flag("--release", release)
      : [...flag("-source", source), ...flag("-target", target)]),
    ...flag("-encoding", text(step, "encoding")),
    ...(text(step, "proc") ? [`-proc:${text(step, "proc")}`] : []),
    ...[own("compilerArgument", "testCompilerArgument"), ...list(step, "compilerArgs")].filter(
      Boolean,
    ),
  ];
}

function isSet(value: MavenStep["facts"][string] | undefined): boolean {
  return typeof value === "object" ? Object.keys(value).length > 0 : Boolean(value);
}

function text(step: MavenStep | undefined, name: string): string {
  const value = step?.facts[name];
  return typeof value === "string" ? value : "";
}

function list(step: MavenStep | undefined, name: string): string[] {
  const value = step?.facts[name];
  return Array.isArray(value) ? [...value] : [];
}
