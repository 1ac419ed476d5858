import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import type { RunRecord } from "../protocol/record.js";

/** One JSON line for each step, in the form that the library writes. */
export function writeSteps(file: string, { tests, steps = [] }: RunRecord): void {
  const lines = [...tests, { id: undefined, steps }].flatMap(({ id, steps: own = [] }) =>
    own.map((step) => `${JSON.stringify({ schemaVersion: 1, test: id, step })}\n`),
  );
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, lines.join(""));
}
