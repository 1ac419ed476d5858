import * as z from "zod";

const count = z.number().int().nonnegative();

const entryFactsSchema = z.object({
  key: z.string(),
  writeId: z.string(),
  state: z.enum(["whole", "damaged", "untrusted", "newer", "writing", "abandoned"]),
  problem: z.string().optional().describe("Why the state is not whole"),
  bytes: count.describe("The size of its files, the manifest included"),
  usedAt: z.string().describe("The last hit, or else when it was written"),
  name: z.string().optional().describe("This and the rest need an intact, trusted manifest"),
  site: z.string().optional(),
  kind: z.string().optional(),
  format: z.string().optional(),
  hash: z.string().optional(),
  rows: count.optional(),
  partitions: count.optional(),
  createdAt: z.string().optional(),
  computeMs: z.number().optional(),
  sparkVersion: z.string().optional(),
  frozen: z.boolean().optional(),
  injected: z.boolean().optional(),
  signed: z.boolean().optional(),
});

const changeSchema = z.object({
  kind: z.string(),
  name: z.string(),
  change: z.enum(["changed", "added", "removed"]),
  site: z.string().optional(),
  before: z.string().optional(),
  after: z.string().optional(),
});

const base = z.object({ schemaVersion: z.literal(1), store: z.string() });

const listSchema = base.extend({ entries: z.array(entryFactsSchema), bytes: count });

const showSchema = base.partial({ store: true }).extend({
  entry: entryFactsSchema.optional(),
  file: z.string().optional().describe("In place of store and entry, for a plain file"),
  columns: z
    .array(z.object({ name: z.string(), type: z.string(), nullable: z.boolean() }))
    .nullable(),
  rows: z.array(z.array(z.unknown())).nullable().describe("Values in the order of columns"),
  totalRows: count.nullable(),
  reason: z.string().optional().describe("Why rows is null"),
});

const explainSchema = base.extend({
  entry: entryFactsSchema,
  nearest: entryFactsSchema.nullable(),
  changes: z.array(changeSchema).describe("Causes first, then the steps that they changed"),
});

const verifySchema = base.extend({
  status: z.enum(["passed", "failed"]),
  entries: z.array(entryFactsSchema),
});

const removalSchema = base.extend({
  dryRun: z.boolean(),
  removed: z.array(
    entryFactsSchema.extend({
      cause: z.enum(["abandoned", "damaged", "superseded", "age", "size", "cleared"]),
    }),
  ),
  freedBytes: count,
  kept: count,
  keptBytes: count,
});

/** What the `checkpoints` commands print with `--json`. */
export const inventorySchema = z
  .union([
    listSchema.describe("list"),
    showSchema.describe("show"),
    explainSchema.describe("explain"),
    verifySchema.describe("verify"),
    removalSchema.describe("gc and clear"),
  ])
  .meta({ title: "Spark DTC Harness checkpoints commands" });

export type EntryFacts = z.infer<typeof entryFactsSchema>;
export type ListDocument = z.infer<typeof listSchema>;
export type ShowDocument = z.infer<typeof showSchema>;
export type ExplainDocument = z.infer<typeof explainSchema>;
export type VerifyDocument = z.infer<typeof verifySchema>;
export type RemovalDocument = z.infer<typeof removalSchema>;
