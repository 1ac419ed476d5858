import { cpSync, renameSync } from "node:fs";
import path from "node:path";

import { makeProject, REPOSITORY } from "./harness.js";

export const RELEASED = path.join(REPOSITORY, "test/vectors/release-0.1.0");

/** A copy of the project that release 0.1.0 worked in, with all that it left there. */
export async function releasedProject(): Promise<string> {
  const project = await makeProject();
  cpSync(RELEASED, project, { recursive: true });
  renameSync(path.join(project, "state"), path.join(project, ".harness"));
  return project;
}
