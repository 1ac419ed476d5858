import { mkdir, rm } from "node:fs/promises";
import path from "node:path";
import { execa } from "execa";
import { writeFiles } from "../support/harness.js";
import type { Case } from "./scenario.js";

interface Library {
  name: string;
  version: string;
  source: string;
}

/** The libraries that these cases, already on one side of their edits, have installed. */
export function librariesOf(cases: Case[]): Library[] {
  return cases.flatMap(({ slug, library }) =>
    library?.version ? { name: `${slug}_lib`, ...library } : [],
  );
}

/** Replaces what is in `folder` with a freshly built jar for each library. */
export async function installJars(libraries: Library[], folder: string, scratch: string) {
  await rm(folder, { recursive: true, force: true });
  await rm(scratch, { recursive: true, force: true });
  if (libraries.length === 0) return;
  await mkdir(folder);
  const sources = Object.fromEntries(
    libraries.map(({ name, source }) => [
      `${name}/Lib.java`,
      `package ${name};\npublic class Lib {\n${source}\n}\n`,
    ]),
  );
  await writeFiles(scratch, sources);
  const inScratch = execa({ cwd: scratch });
  await inScratch("javac", ["--release", "17", ...Object.keys(sources)]);
  for (const { name, version } of libraries) {
    await inScratch("jar", [
      "cf",
      path.join(folder, `${name}-${version}.jar`),
      `${name}/Lib.class`,
    ]);
  }
}

/** Replaces what is in `folder` with each library, laid out as pip would install it. */
export async function installPackages(libraries: Library[], folder: string) {
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
  for (const { name, version, source } of libraries) {
    const info = `${name}-${version}.dist-info`;
    await writeFiles(folder, {
      [`${name}/__init__.py`]: `${source}\n`,
      [`${info}/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n`,
      [`${info}/top_level.txt`]: `${name}\n`,
      // No hashes, as after an edit in place: only the code itself shows a rebuild.
      [`${info}/RECORD`]: `${name}/__init__.py,,\n${info}/METADATA,,\n${info}/RECORD,,\n`,
    });
  }
}
