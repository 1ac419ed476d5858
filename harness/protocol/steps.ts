import * as z from "zod";

const count = z.number().nonnegative();
const interval = z.tuple([count, count]);
/** Events drop their nulls as they are read, and the record has them back. */
const countOrNull = count.nullable().default(null);

const hintSchema = z.object({
  code: z.string(),
  level: z.enum(["warning", "info"]),
  message: z.string(),
});

const columnSchema = z.object({
  name: z.string(),
  type: z.string(),
  nulls: count,
  masked: z.boolean().optional(),
  min: z.number().optional().describe("This and the rest are of finite values, and of a sample's"),
  max: z.number().optional(),
  mean: z.number().optional(),
  stddev: z.number().optional(),
  histogram: z
    .array(count)
    .optional()
    .describe("Equal bins from min to max. Of many rows, a random part is counted"),
});

const tableSchema = z.object({
  title: z.string().describe("Before, After, Removed, Dropped, or what a hint is about"),
  columns: z.array(z.string()),
  rows: z.array(z.array(z.string().nullable().default(null))),
});

export const stepSchema = z.object({
  id: count.describe("Rises in the order of the calls"),
  from: z.array(count).describe("The ids of the steps that made its inputs"),
  operation: z.string().describe("As written; na.drop and na.fill are dropna and fillna"),
  kind: z.string().describe("The same for all aliases; explode, window and cast are told apart"),
  file: z.string(),
  line: z.number().int(),
  detail: z.string().optional().describe("Its condition, keys or columns"),
  basis: z
    .enum(["exact", "sampled", "rerun", "restored", "unmeasured"])
    .describe("A rerun is counted in full, but the job's own rows may have been others"),
  note: z.string().optional().describe("Why a count is missing, or what it assumes"),
  rowsIn: countOrNull.describe("Of a join, the left side's; of a union, both sides'"),
  rowsOut: countOrNull,
  inputs: z
    .array(z.object({ rows: countOrNull, interval: interval.optional() }))
    .optional()
    .describe("Each input, if it has several"),
  change: z.number().optional().describe("rowsOut / rowsIn - 1"),
  rowsInInterval: interval.optional(),
  rowsOutInterval: interval.optional(),
  removedInterval: interval.optional().describe("Of the share of rows that it removes"),
  sample: z
    .object({
      method: z.string().describe("rows, blocks, keys or join"),
      rows: count,
      confidence: z.number(),
      margin: z.number(),
      seed: z.number(),
      saved: z.string().optional().describe("The folder that has the drawn rows"),
    })
    .optional(),
  columnsIn: count.optional(),
  columnsOut: count.optional(),
  nulls: z
    .array(
      z.object({
        column: z.string(),
        before: count,
        after: count,
        beforeInterval: interval.optional(),
        afterInterval: interval.optional(),
      }),
    )
    .optional()
    .describe("For dropna and fillna: each column that had any"),
  columns: z.array(columnSchema).optional().describe("Those that it adds or replaces"),
  tables: z.array(tableSchema).optional().describe("Some rows, as text"),
  hints: z.array(hintSchema),
  measuringMs: count.describe("The time that the log took over it"),
});

/** A line of the file that `--steps-file` names. */
export const stepLineSchema = z
  .object({ schemaVersion: z.literal(1), test: z.string().optional(), step: stepSchema })
  .meta({ title: "Spark DTC Harness step" });

export type Step = z.infer<typeof stepSchema>;
export type Hint = z.infer<typeof hintSchema>;
export type StepColumn = z.infer<typeof columnSchema>;
export type StepTable = z.infer<typeof tableSchema>;

export function warningsOf(steps: Step[]): Hint[] {
  return steps.flatMap(({ hints }) => hints.filter(({ level }) => level === "warning"));
}
