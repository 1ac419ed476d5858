import { randomBytes } from "node:crypto";
import { rm } from "node:fs/promises";
import path from "node:path";

import * as z from "zod";

import { readOrNothing } from "../../project/disk/read-file.js";
import { replaceFile } from "../../project/disk/replace-file.js";
import { answerSchema } from "../../protocol/events.js";
import { MAX_BYTES } from "../../protocol/limits.js";
import { checkpointSchema } from "../../protocol/record.js";

const sampleSchema = z.object({
  number: z.number(),
  ms: z.number(),
  startupMs: z.number(),
  checkpoints: z.array(checkpointSchema),
  answer: answerSchema,
  whole: answerSchema.optional(),
  tests: z
    .array(z.object({ id: z.string(), ms: z.number(), checkpoints: z.array(checkpointSchema) }))
    .optional(),
});

const outcomeSchema = z.object({
  id: z.string(),
  series: z.string(),
  repeat: z.number(),
  inputBytes: z.number().optional(),
  storedBytes: z.number(),
  samples: z.array(sampleSchema),
});

const journalSchema = z.object({
  version: z.literal(1),
  id: z.string().regex(/^\d{8}T\d{6}Z-[\da-f]{6}$/),
  /** A digest of all that decides what is measured. */
  plan: z.string(),
  /** The store that holds this run's folder. */
  store: z.string(),
  startedAt: z.string(),
  savedAtMs: z.number(),
  durationMs: z.number(),
  versions: z.record(z.string(), z.string()),
  driverHeapBytes: z.number().optional(),
  warnings: z.array(z.string()),
  outcomes: z.array(outcomeSchema),
});

/** One case. */
export type Sample = z.infer<typeof sampleSchema>;
/** One finished trial. */
export type Outcome = z.infer<typeof outcomeSchema>;
/** What a run has measured so far. */
export type Journal = z.infer<typeof journalSchema>;

const fileIn = (folder: string): string => path.join(folder, "unfinished.json");

export function newJournal(plan: string, store: string): Journal {
  const startedAt = new Date().toISOString();
  const id = `${startedAt.replace(/[-:]|\.\d+/g, "")}-${randomBytes(3).toString("hex")}`;
  const empty = { durationMs: 0, versions: {}, warnings: [], outcomes: [] };
  return { version: 1, id, plan, store, startedAt, savedAtMs: Date.now(), ...empty };
}

/** One that is damaged, or of another version, only means starting again. */
export async function readJournal(folder: string): Promise<Journal | undefined> {
  return readOrNothing(fileIn(folder), MAX_BYTES.benchResult, journalSchema);
}

export async function saveJournal(folder: string, journal: Journal): Promise<void> {
  await replaceFile(fileIn(folder), JSON.stringify({ ...journal, savedAtMs: Date.now() }));
}

export function removeJournal(folder: string): Promise<void> {
  return rm(fileIn(folder), { force: true });
}
