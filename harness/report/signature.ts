/** Stands at the top of every page and chart. It tells them from a user's own files. */
export const GENERATOR = "spark-dtc-harness report 1";

export function isOwnFile(start: string): boolean {
  return /^<(!doctype html>\s*<html|svg)[^]{0,200}"spark-dtc-harness report \d+"/.test(start);
}
