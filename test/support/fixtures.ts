import fs from "node:fs";
import path from "node:path";

import { makeProject, REPOSITORY } from "./harness.js";

function folderOf(fixture: string): string {
  return path.join(REPOSITORY, "test", "fixtures", fixture);
}

/** A temporary copy of a project under test/fixtures, with any further files. */
export async function copyFixture(fixture: string, files: Record<string, string> = {}) {
  const project = await makeProject(files);
  fs.cpSync(folderOf(fixture), project, { recursive: true });
  return project;
}

/** A temporary copy of a project under jobs/, or of some folders of it, without what runs left. */
export async function copyExample(example: string, ...folders: string[]): Promise<string> {
  const project = await makeProject();
  const filter = (file: string) =>
    !/^(\.harness|\.\w+_cache|__pycache__)$/.test(path.basename(file));
  for (const folder of folders.length > 0 ? folders : ["."]) {
    const from = path.join(REPOSITORY, "jobs", example, folder);
    fs.cpSync(from, path.join(project, folder), { recursive: true, filter });
  }
  return project;
}

/** The text of a fixture's Scala tests. */
export function fixtureSources(fixture: string): string {
  const folder = path.join(folderOf(fixture), "src", "test", "scala");
  return fs
    .readdirSync(folder)
    .map((name) => fs.readFileSync(path.join(folder, name), "utf8"))
    .join("\n");
}
