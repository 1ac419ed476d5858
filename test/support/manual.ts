import { readFileSync } from "node:fs";
import path from "node:path";

import { filesUnder } from "../../harness/project/disk/files.js";
import { REPOSITORY } from "./harness.js";

export const PAGES = [
  path.join(REPOSITORY, "README.md"),
  ...filesUnder(path.join(REPOSITORY, "docs")),
]
  .filter((file) => file.endsWith(".md"))
  .map((file) => path.relative(REPOSITORY, file));
export const FENCE = /^ *```(\w*)\n(.*?)^ *```/gms;

export interface Block {
  language: string;
  code: string;
  /** The page up to the block. */
  before: string;
}

export function read(page: string): string {
  return readFileSync(path.resolve(REPOSITORY, page), "utf8");
}

export function blocksOf(page: string): Block[] {
  const text = read(page);
  return [...text.matchAll(FENCE)].map(({ 1: language = "", 2: code = "", index }) => ({
    language,
    code,
    before: text.slice(0, index),
  }));
}

/** Times and sizes vary, columns are padded to fit, and "…" stands for any text. */
function patternOf(line: string): RegExp {
  const source = line
    .trim()
    .replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")
    .replace(/[\d\\.]+ (ms|s)\b/g, "(\\d+ min )?[\\d.]+ m?s")
    .replace(/[\d\\.]+ [KM]?B\b/g, "[\\d.]+ [KM]?B")
    .replace(/ +/g, " +")
    .replaceAll("…", ".*");
  return new RegExp(`^ *${source}$`);
}

/** The lines that a page shows and the output lacks, or has out of order. */
export function linesMissing(shown: string, output: string): string[] {
  let rest = output.split("\n");
  return shown.split("\n").filter((line) => {
    if (line.trim() === "") return false;
    const at = rest.findIndex((one) => patternOf(line).test(one));
    rest = rest.slice(at + 1);
    return at < 0;
  });
}
