import { readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** A file that ships with this package. The sources and the build lie equally deep in it. */
export function packagePath(...segments: string[]): string {
  return path.join(fileURLToPath(new URL("../..", import.meta.url)), ...segments);
}

export function packageVersion(): string {
  const text = readFileSync(packagePath("package.json"), "utf8");
  return (JSON.parse(text) as { version: string }).version;
}
