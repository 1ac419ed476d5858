import path from "node:path";

import { getNodeValue, parseTree, printParseErrorCode, type ParseError } from "jsonc-parser";

import { usageError } from "../../protocol/errors.js";
import { checkNesting, Malformed } from "../../protocol/json.js";
import { MAX_BYTES, MAX_DEPTH } from "../../protocol/limits.js";
import { readText } from "../disk/read-file.js";

export const CONFIG_FILE = "harness.config.json";

/** The config file's fields, unchecked. A project without the file has none. */
export function readConfig(project: string): Record<string, unknown> {
  const file = path.join(project, CONFIG_FILE);
  try {
    return parseConfig(readText(file, MAX_BYTES.config) ?? "", file);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw invalid(`${file} ${error.message}. Make it a readable file of JSON, saved as UTF-8.`);
  }
}

function parseConfig(text: string, file: string): Record<string, unknown> {
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    // Unlike `parse`, this takes "__proto__" for a key like any other.
    value = tree && getNodeValue(tree);
  } catch {
    throw new Malformed(`is nested more than ${MAX_DEPTH} levels deep`);
  }
  checkNesting(value);
  const [first] = errors;
  if (first) {
    const line = text.slice(0, first.offset).split(/\r\n|\r|\n/).length;
    const problem = printParseErrorCode(first.error).replace(/\B[A-Z]/g, " $&");
    throw invalid(`${file}:${line} is not valid JSON (${problem.toLowerCase()}). Fix that line.`);
  }
  if (value === undefined) return {};
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw invalid(`${file} must hold one JSON object, such as { "master": "local[2]" }.`);
  }
  return value as Record<string, unknown>;
}

function invalid(message: string): Error {
  return usageError("BAD_CONFIG", message);
}
