import { readFile } from "node:fs/promises";
import path from "node:path";

import * as z from "zod";

import { replaceFile } from "../../project/replace-file.js";
import { errnoOf, messageOf, usageError } from "../../protocol/errors.js";

/** It belongs in version control, so it is not under `.harness`. */
export const EQUIVALENTS_FILE = "harness.mutants.json";

const schema = z.looseObject({
  version: z.literal(1),
  equivalent: z.record(
    z.string(),
    z.looseObject({ reason: z.string().trim().min(1), mutant: z.string().optional() }),
  ),
});
type Marks = z.infer<typeof schema>;

export async function readEquivalents(project: string): Promise<Marks> {
  try {
    return schema.parse(JSON.parse(await readFile(path.join(project, EQUIVALENTS_FILE), "utf8")));
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return { version: 1, equivalent: {} };
    const why = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw usageError(
      "BAD_EQUIVALENTS",
      `${EQUIVALENTS_FILE} cannot be read: ${why.replace(/\s+/g, " ")}. It should be ` +
        '{"version": 1, "equivalent": {"<id>": {"reason": "<text>"}}}.',
    );
  }
}

export async function addEquivalents(project: string, added: Marks["equivalent"]): Promise<void> {
  const marks = await readEquivalents(project);
  Object.assign(marks.equivalent, added);
  const file = path.join(project, EQUIVALENTS_FILE);
  await replaceFile(file, `${JSON.stringify(marks, undefined, 2)}\n`);
}
