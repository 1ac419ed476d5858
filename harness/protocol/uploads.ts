import * as z from "zod";

const uploadSchema = z.object({
  name: z.string().nullable().describe("Null while it is unfinished, as is bytes"),
  bytes: z.number().nullable(),
  usedAt: z.string().describe("ISO 8601, UTC"),
  location: z.string(),
});

export const uploadsSchema = z
  .object({
    schemaVersion: z.literal(1),
    store: z.string(),
    uploads: z.array(uploadSchema).describe("The last used first; of gc, those that it keeps"),
    removed: z.array(uploadSchema).optional().describe("Of gc"),
    dryRun: z.boolean().optional().describe("Of gc: nothing was really removed"),
  })
  .describe('What "harness data list" and "harness data gc" print with --json');

export type Uploads = z.infer<typeof uploadsSchema>;
export type UploadFacts = z.infer<typeof uploadSchema>;
