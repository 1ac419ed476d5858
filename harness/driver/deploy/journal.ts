import * as z from "zod";

import { environmentError, type HarnessError } from "../../protocol/errors.js";
import { parseOrNothing } from "../../protocol/json.js";

/** Of all that passes between the command and a node. `Documents.scala` has it too. */
export const VERSION = 1;

const attempt = z.number().int().positive();

/** What the courier writes: its own news, and between them the records of the driver's attempts. */
const entrySchema = z.discriminatedUnion("type", [
  z.object({
    type: z.literal("status"),
    id: z.string(),
    state: z.string(),
    isOver: z.boolean(),
    detail: z.string(),
  }),
  z.object({
    type: z.literal("failed"),
    step: z.enum(["stage", "submit", "follow", "withdraw", "remove"]),
    cause: z.string(),
  }),
  z.object({ type: z.literal("withdrawn") }),

  // `root` is where the node has unpacked the bundle.
  z.object({
    type: z.literal("start"),
    attempt,
    version: z.literal(VERSION),
    run: z.string(),
    root: z.string(),
    host: z.string(),
  }),
  z.object({ type: z.enum(["event", "stdout", "stderr"]), attempt, line: z.string() }),
  // Unless `isLast`, the cluster is asked for another attempt, which it may not grant.
  z.object({ type: z.literal("end"), attempt, code: z.number(), isLast: z.boolean() }),
]);

export type Entry = z.infer<typeof entrySchema>;
export type Status = Extract<Entry, { type: "status" }>;
export type Failure = Extract<Entry, { type: "failed" }>;
export type RecordEntry = Extract<Entry, { attempt: number }>;

/** Nothing for a line that is no entry. */
export function parseEntry(line: string): Entry | undefined {
  return parseOrNothing(entrySchema, line);
}

export function failureError({ step, cause }: Failure, staging: string): HarnessError {
  if (step === "stage") {
    return environmentError(
      "STAGING_FAILED",
      `The run cannot be staged in ${staging} (${cause}). Check that you may write there, or name ` +
        "another place with --staging-store.",
    );
  }
  return step === "submit"
    ? environmentError(
        "DRIVER_NOT_STARTED",
        `The cluster did not take the driver (${cause}). Check the --conf settings, and that the ` +
          "cluster runs the project's release of Spark.",
      )
    : environmentError(
        "CLUSTER_LOST",
        `The cluster or ${staging} has stopped answering (${cause}). Check both, then run again.`,
      );
}
