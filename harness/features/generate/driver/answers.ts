import * as z from "zod";

import { readText } from "../../../project/disk/read-file.js";
import type { Dataflow, Datum } from "../../../protocol/dataflow.js";
import { ExitCode, HarnessError, usageError } from "../../../protocol/errors.js";
import type { Questions } from "../../../protocol/generation.js";
import { conform, Malformed } from "../../../protocol/json.js";
import { MAX_BYTES } from "../../../protocol/limits.js";

const count = z.number().int().nonnegative();
const marks = z.array(z.string());
const inputs = z.record(z.string(), z.array(z.custom<Datum>()));
/** Code and types are not looked into. What the machine cannot run counts as having no model. */
const outline = z.object({
  parameters: z.array(z.object({ name: z.string(), row: z.object({ type: z.string() }) })),
  steps: z.array(z.object({ id: z.string(), op: z.string(), reads: z.array(z.string()) })),
  functions: z.record(z.string(), z.object({ parameters: z.array(z.string()) })),
  sites: z.record(z.string(), z.object({ file: z.string(), line: z.number() })),
  notes: z.array(z.string()).optional(),
});

const ANSWERS: { [K in keyof Questions]: z.ZodType<Questions[K][1]> } = {
  describe: z.custom<Dataflow>((flow) => conform(outline, flow)),
  trace: z.array(z.object({ paths: z.array(marks), rowsOut: count })),
  record: z.array(
    z.object({
      threw: z.object({ type: z.string(), message: z.string() }).optional(),
      rowsOut: count.optional(),
      unstated: z.string().optional(),
    }),
  ),
  survey: z.object({
    rows: z.record(z.string(), count),
    paths: z.array(z.object({ marks, count, witnesses: z.array(inputs) })),
  }),
  write: z.object({ file: z.string().min(1), text: z.string() }),
};

/** With `isUsage`, the user can mend it, and the message says how. */
const refusal = z.object({ error: z.string(), isUsage: z.boolean().optional() });

/** The `answer` in a driver's reply. Throws the `error` that it has instead. */
export function readAnswer<K extends keyof Questions>(
  file: string,
  ask: K,
  of: Questions[K][0],
): Questions[K][1] {
  try {
    const reply = replyIn(file);
    const { data: refused } = refusal.safeParse(reply);
    if (refused?.isUsage) throw usageError("BAD_TARGET", refused.error);
    if (refused) throw new HarnessError("GENERATION_FAILED", refused.error, ExitCode.failed);
    const answer = conform(ANSWERS[ask], reply?.answer);
    // Answers are matched to cases by their places.
    if ("cases" in of && (answer as unknown[]).length !== of.cases.length) {
      throw new Malformed("does not have one item for each case");
    }
    return answer;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    const message = `The driver's answer to "${ask}" ${error.message}. Run again, and please report it if it stays.`;
    throw new HarnessError("GENERATION_FAILED", message, ExitCode.failed);
  }
}

/** Not by `readJson`, since a long chain of conditions nests deeper than that allows. */
function replyIn(file: string): { answer?: unknown } | null {
  const text = readText(file, MAX_BYTES.answer) ?? "";
  try {
    return JSON.parse(text) as { answer?: unknown } | null;
  } catch {
    throw new Malformed("is not JSON");
  }
}
