import { constants, statSync } from "node:fs";
import path from "node:path";

import { isAllowed } from "./disk/files.js";

export function isProgram(file: string): boolean {
  return (
    isAllowed(file, constants.X_OK) && statSync(file, { throwIfNoEntry: false })?.isFile() === true
  );
}

export function findOnPath(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = (env.PATH ?? "").split(path.delimiter).filter(Boolean);
  return folders.map((folder) => path.resolve(folder, name)).find(isProgram);
}
