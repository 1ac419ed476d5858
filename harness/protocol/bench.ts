import * as z from "zod";

const amount = z.number().nonnegative();

const spreadSchema = z
  .object({
    median: amount,
    min: amount,
    max: amount,
    samples: z.array(amount).describe("One for each repeat, in order"),
  })
  .meta({ id: "spread" });

const phasesSchema = z
  .object({
    startupMs: amount.describe("From launch to a ready session; 0 unless the case starts a JVM"),
    keyMs: amount,
    inputHashMs: amount,
    computeMs: amount,
    writeMs: amount,
    restoreMs: amount,
  })
  .meta({ id: "phases", description: "The median of each, so their sum is only near the total" });

const caseSchema = z.object({
  number: amount.describe("From 1, counting on across a restart"),
  restarted: z.boolean().describe("It ran after the restart"),
  ms: spreadSchema.describe("Without start-up; for a project, the whole command"),
  outcome: z.enum(["hit", "miss", "bypass"]).optional().describe("Of the mechanism dtc"),
  phases: phasesSchema,
});

const seriesSchema = z.object({
  id: z.string().describe("The same in every result that has this series"),
  label: z.string().describe("Its mechanism, for a legend"),
  program: z
    .string()
    .describe(
      "wordcount-rdd, wordcount-dataset, wordcount-pyspark, triangles, pagerank, pi or project",
    ),
  size: amount.describe("Its input, as a multiple of the program's usual one in this result"),
  inputBytes: amount.optional(),
  scenario: z.enum(["consecutive", "restart"]),
  mechanism: z.enum(["none", "spark", "dtc"]),
  format: z.string().optional().describe("For dtc: the format that was written"),
  hash: z.string().optional(),
  hashInput: z.boolean().optional(),
  headline: z.boolean().describe("A rival, or dtc as it is by default: what the ratios compare"),
  cases: z.array(caseSchema),
  firstMs: spreadSchema.describe("Case 1"),
  laterMs: spreadSchema.optional().describe("The median of the cases that start nothing"),
  restartMs: spreadSchema.optional().describe("The first case after the restart, with start-up"),
  storedBytes: spreadSchema.describe("Of all files on the store, after the last case"),
});

const ratioSchema = z.object({
  id: z.string().describe("The same in every result that has this ratio"),
  measure: z
    .string()
    .describe("first-run, later-run, versus-spark, growth, storage or after-restart"),
  title: z.string(),
  program: z.string(),
  value: spreadSchema.describe("Each sample divides two figures of one repeat"),
  better: z.enum(["higher", "lower"]),
  paper: z.string().optional().describe("What the DTC paper found"),
  target: amount.optional().describe("At least this if higher is better, else at most"),
  met: z.boolean().optional().describe("Absent if the input is too small for the target to apply"),
});

const breakEvenSchema = z.object({
  program: z.string(),
  inputBytes: amount.describe("Below this, a first and a later run cost more than two plain ones"),
  bound: z
    .enum(["at", "below", "above"])
    .describe("below or above: the point lies beyond the sizes that were measured"),
});

const projectTestSchema = z.object({
  id: z.string(),
  plainMs: spreadSchema,
  firstMs: spreadSchema,
  laterMs: spreadSchema,
  hits: amount.describe("In a later run, as are misses and bypasses"),
  misses: amount,
  bypasses: amount,
  reasons: z.array(z.string()).describe("Why its checkpoints did not hit"),
});

const comparisonSchema = z.object({
  id: z.string().describe("The ratio's, unless it has a title"),
  title: z.string().optional().describe("Of a figure that is not among the ratios"),
  against: z.string().optional().describe("The id of the result that it was compared with"),
  before: amount,
  now: amount,
  noise: amount.describe("The share by which it may move and count as the same"),
  verdict: z.enum(["same", "better", "worse"]),
});

export const benchResultSchema = z
  .object({
    schemaVersion: z.literal(1),
    kind: z.literal("bench"),
    id: z.string().describe("Its name in the history. Ids sort by time"),
    status: z.enum(["passed", "failed"]).describe("failed: worse than the baseline"),
    startedAt: z.string().describe("ISO 8601, UTC"),
    durationMs: amount,
    command: z.string(),
    setup: z.string().describe("Results with the same digest here measured the same thing"),
    preset: z.string(),
    scale: amount,
    repeats: amount,
    seed: z.number(),
    machine: z.object({ cpu: z.string(), cores: amount, memoryBytes: amount, os: z.string() }),
    versions: z
      .record(z.string(), z.string())
      .describe("Of harness and node, and where known spark, scala, java and python"),
    master: z.string(),
    driverHeapBytes: amount.optional(),
    store: z.object({ kind: z.enum(["local", "hdfs", "s3"]), uri: z.string() }),
    series: z.array(seriesSchema),
    ratios: z.array(ratioSchema),
    breakEven: z.array(breakEvenSchema),
    project: z
      .object({ name: z.string(), tests: z.array(projectTestSchema) })
      .optional()
      .describe("With --project. Each case of its series is one whole run of the tests"),
    baseline: z.object({ id: z.string(), comparisons: z.array(comparisonSchema) }).optional(),
    warnings: z.array(z.string()),
  })
  .meta({ title: "Spark DTC Harness benchmark result" });

export type Spread = z.infer<typeof spreadSchema>;
export type Phases = z.infer<typeof phasesSchema>;
export type BenchCase = z.infer<typeof caseSchema>;
export type Series = z.infer<typeof seriesSchema>;
export type Ratio = z.infer<typeof ratioSchema>;
export type BreakEven = z.infer<typeof breakEvenSchema>;
export type ProjectTest = z.infer<typeof projectTestSchema>;
export type Comparison = z.infer<typeof comparisonSchema>;
export type BenchResult = z.infer<typeof benchResultSchema>;
