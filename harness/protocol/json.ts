import type * as z from "zod";

import { clip } from "./clip.js";
import { MAX_DEPTH } from "./limits.js";

/** To list every fault of a large document would exhaust the heap. zod's types omit this option. */
export const FIRST_FAULT: object = { abortEarly: true };

/** What is wrong with some input. Its message follows the input's name: "is not JSON". */
export class Malformed extends Error {}

/** Never quotes the text, which may hold a secret. */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Malformed("is not JSON");
  }
  checkNesting(value);
  return value;
}

/** Node parses any depth, but overflows its stack when it prints or copies the value. */
export function checkNesting(value: unknown, levelsLeft = MAX_DEPTH): void {
  if (typeof value !== "object" || value === null) return;
  if (levelsLeft === 0) throw new Malformed(`is nested more than ${MAX_DEPTH} levels deep`);
  for (const item of Object.values(value)) checkNesting(item, levelsLeft - 1);
}

export function conform<T>(schema: z.ZodType<T>, value: unknown): T {
  const { data, error } = schema.safeParse(value, FIRST_FAULT);
  if (error === undefined) return data;
  const [issue] = error.issues;
  const place = issue?.path.length ? ` at ${clip(issue.path.join("."), 200)}` : "";
  throw new Malformed(`is damaged${place} (${clip(issue?.message ?? "", 400)})`);
}

/** For what is as good as missing when it is damaged. */
export function parseOrNothing<T>(
  schema: z.ZodType<T>,
  text: string | Buffer | undefined,
): T | undefined {
  try {
    return conform(schema, parseJson(text?.toString() ?? ""));
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

/** Whether a document's version, in `field`, is beyond the one that this release knows. */
export function isLater(document: unknown, field: string, known = 1): boolean {
  const version = (document as Record<string, unknown> | null | undefined)?.[field];
  return typeof version === "number" && version > known;
}
