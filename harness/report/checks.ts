import type { Colors } from "./screen.js";
import { indented, printable } from "./text.js";

const NAME_WIDTH = 10;

export function checkLines(
  checks: { name: string; status: "ok" | "warning" | "error"; detail: string }[],
  c: Colors,
): string {
  const marks = { ok: c.green("✓"), warning: c.yellow("!"), error: c.red("✗") };
  const lines = checks.map(({ name, status, detail }) => {
    const text = indented(printable(detail), NAME_WIDTH + 3).trimStart();
    return `${marks[status]} ${c.bold(name.padEnd(NAME_WIDTH))} ${text}\n`;
  });
  return lines.join("");
}
