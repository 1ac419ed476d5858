import { statSync } from "node:fs";

import { textOf } from "../../disk/files.js";

/** The ways to spell the tool's class folders, whole or in pieces. */
const TOOLS_FOLDER = /test-classes|\btarget["'/\\].{0,40}\bclasses\b|["'})]\/classes["'/]/;
const LOG4J_PLUGIN = "log4j.core.config.plugins";
/** A larger resource is data, not settings. */
const MAX_RESOURCE_BYTES = 256 * 1024;

/** A repeat leaves those folders as they were, so whatever reads them would find old files. */
export function namesToolsFolder(text: string): boolean {
  return TOOLS_FOLDER.test(text);
}

/** Whether a source or a resource works only with the tool's folders, or a processor of its. */
export function reliesOnTool(file: string): boolean {
  if (file.endsWith("module-info.java")) return true;
  const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  if (size > MAX_RESOURCE_BYTES && !/\.(scala|java)$/.test(file)) return false;
  const text = textOf(file);
  return namesToolsFolder(text) || text.includes(LOG4J_PLUGIN);
}
