import type { Case } from "./scenario.js";

export type Side = "before" | "after";

/** The case as it reads on one side of its edits, with its placeholders filled in. */
export function at(scenario: Case, side: Side): Case {
  const resolve = (text: string) =>
    dedent(text)
      .replace(/«([^→]*)→([^»]*)»/g, side === "before" ? "$1" : "$2")
      .replaceAll("PKG", scenario.slug)
      .replaceAll("SALT", String(scenario.salt));
  return mapTexts(scenario, resolve) as Case;
}

export function indent(text: string, spaces: number): string {
  return text.replace(/^(?=.)/gm, " ".repeat(spaces));
}

export function lines(...parts: (string | undefined | false)[]): string {
  return parts.filter((part) => typeof part === "string").join("\n");
}

/** Text that starts on a line of its own loses the indentation of that line. */
function dedent(text: string): string {
  const margin = /^\n( *)/.exec(text)?.[1];
  if (margin === undefined) return text;
  return text.replaceAll(`\n${margin}`, "\n").trim();
}

function mapTexts(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === "string") return change(value);
  if (typeof value !== "object" || value === null || value instanceof RegExp) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [change(key), mapTexts(inner, change)]),
  );
}
