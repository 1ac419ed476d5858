import * as z from "zod";

import { runRecordSchema } from "./record.js";

export const KEPT_VERSION = 1;

/** A run record, with what a later reader cannot tell from it if it comes from `.harness/runs`. */
export const keptRunSchema = runRecordSchema.extend({
  kept: z
    .object({
      version: z.literal(KEPT_VERSION),
      endedAt: z.string(),
      project: z.string(),
      command: z.string(),
      /** What was left out to keep the file small. */
      omitted: z.array(z.string()),
    })
    .optional(),
});

export type KeptRun = z.infer<typeof keptRunSchema>;
