import path from "node:path";

import * as z from "zod";

import { readJson } from "../../project/disk/read-file.js";
import { replaceFile } from "../../project/disk/replace-file.js";
import { usageError } from "../../protocol/errors.js";
import { conform, isLater, Malformed } from "../../protocol/json.js";
import { MAX_BYTES } from "../../protocol/limits.js";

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
  const refuse = (why: string, next: string): Error =>
    usageError("BAD_EQUIVALENTS", `${EQUIVALENTS_FILE} ${why}. ${next}`);
  try {
    const content = readJson(path.join(project, EQUIVALENTS_FILE), MAX_BYTES.equivalents);
    if (content === undefined) return { version: 1, equivalent: {} };
    if (isLater(content, "version")) {
      throw refuse("is from a later release", "Upgrade spark-dtc-harness to read it.");
    }
    return conform(schema, content);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    const form = '{"version": 1, "equivalent": {"<id>": {"reason": "<text>"}}}';
    throw refuse(error.message, `It should be ${form}.`);
  }
}

export async function addEquivalents(project: string, added: Marks["equivalent"]): Promise<void> {
  const marks = await readEquivalents(project);
  Object.assign(marks.equivalent, added);
  const file = path.join(project, EQUIVALENTS_FILE);
  await replaceFile(file, `${JSON.stringify(marks, undefined, 2)}\n`);
}
