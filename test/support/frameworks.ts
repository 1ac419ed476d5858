import { copyFile, mkdir, readFile } from "node:fs/promises";
import path from "node:path";

import { resolveJars } from "../../harness/project/toolchain/maven.js";
import { copyFixture } from "./fixtures.js";
import { REPOSITORY } from "./harness.js";
import { quietSetup } from "./setup.js";

/** The jars of these artifacts, each once, without Scala's own. */
export async function jarsOf(coordinates: string[]): Promise<string[]> {
  const jars = new Map<string, string>();
  for (const one of coordinates) {
    for (const jar of await resolveJars(quietSetup(), one, ["org.scala-lang"])) {
      const artifact = path.basename(jar).replace(/-\d.*$/, "");
      if (!jars.has(artifact)) jars.set(artifact, jar);
    }
  }
  return [...jars.values()];
}

/** A folder with suites of every framework. Like a Maven build, it lacks JUnit's launcher. */
export async function mixedProject(): Promise<string> {
  const project = await copyFixture("frameworks/mixed");
  const list = path.join(REPOSITORY, "test", "fixtures", "frameworks", "libraries.json");
  const coordinates = JSON.parse(await readFile(list, "utf8")) as string[];
  await mkdir(path.join(project, "lib"));
  for (const jar of await jarsOf(coordinates.filter((one) => !one.includes("launcher")))) {
    const name = path.basename(jar);
    if (!name.startsWith("scala-parser")) await copyFile(jar, path.join(project, "lib", name));
  }
  return project;
}
