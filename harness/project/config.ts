import { readFile } from "node:fs/promises";
import path from "node:path";

import { parse, printParseErrorCode, type ParseError } from "jsonc-parser";

import { errnoOf, messageOf, usageError } from "../protocol/errors.js";
import { decodeText, encodingOf } from "./files.js";

export const CONFIG_FILE = "harness.config.json";
const MAX_CONFIG_BYTES = 1024 * 1024;

/** The config file's fields, unchecked. A project without the file has none. */
export async function readConfig(project: string): Promise<Record<string, unknown>> {
  const file = path.join(project, CONFIG_FILE);
  let content: Buffer;
  try {
    content = await readFile(file);
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return {};
    throw invalid(`Cannot read ${file}: ${messageOf(error)}. Make it a readable file.`);
  }
  if (content.length > MAX_CONFIG_BYTES) {
    throw invalid(`${file} is larger than 1 MB. Check that it is the right file.`);
  }
  return parseConfig(decode(content, file), file);
}

function parseConfig(text: string, file: string): Record<string, unknown> {
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    value = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch {
    throw invalid(`${file} is nested too deeply to read. Check that it is the right file.`);
  }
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

function decode(content: Buffer, file: string): string {
  try {
    return decodeText(content);
  } catch {
    throw invalid(`${file} is not valid ${encodingOf(content).toUpperCase()}. Save it as UTF-8.`);
  }
}

function invalid(message: string): Error {
  return usageError("BAD_CONFIG", message);
}
