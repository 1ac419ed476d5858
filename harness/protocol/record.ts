import * as z from "zod";

import { stepSchema } from "./steps.js";

const count = z.number().nonnegative();

export const checkpointSchema = z.object({
  name: z.string(),
  outcome: z.enum(["hit", "miss", "bypass"]),
  reason: z.string(),
  site: z.string().optional().describe("The mark's file and line"),
  key: z.string().optional(),
  format: z.string().optional(),
  rows: count.optional(),
  bytes: count.optional().describe("The entry's size: stored on a miss, read on a hit"),
  savedMs: z.number().optional(),
  readStore: z.string().optional().describe("The read-only store that a hit came from"),
  frozen: z.boolean().optional(),
  injected: z.boolean().optional(),
  violation: z.string().optional().describe("Why strict or verify mode failed the test"),
  timings: z.record(z.string(), z.number()).optional(),
});

export const jobSchema = z.object({
  id: count,
  description: z.string().optional().describe('The harness\'s own jobs start with "dtc:"'),
  succeeded: z.boolean(),
  stages: z
    .array(z.object({ name: z.string(), tasks: count, rdds: z.array(z.string()) }))
    .describe("The stages that Spark ran; skipped ones are left out"),
});

export const locationSchema = z.object({
  file: z.string().describe("Relative to the project"),
  line: z.number().int().positive(),
});

export const testStatusSchema = z.enum(["passed", "failed", "error", "skipped"]);

const attemptSchema = z.object({
  status: testStatusSchema,
  durationMs: count,
  message: z.string().optional(),
  location: locationSchema.optional(),
  trace: z.string().optional(),
  log: z.string().optional(),
});

const testSchema = z.object({
  id: z.string(),
  parent: z.string().optional().describe("The suite that its own suite is nested in"),
  module: z.string().optional().describe("Its module, in a build that has several"),
  status: testStatusSchema,
  durationMs: count,
  message: z.string().optional().describe("Present unless the test passed; root cause first"),
  location: locationSchema.optional().describe("The project's own line nearest to the failure"),
  trace: z.string().optional(),
  master: z.string().optional().describe("The master of the Spark context that was really used"),
  details: z.unknown().optional().describe("The facts of a failed equality assertion"),
  flaky: z.boolean().optional().describe("It passed only on a retry"),
  attempts: z.array(attemptSchema).optional().describe("Its earlier, failed attempts"),
  log: z.string().optional().describe("The file with what was printed during this test"),
  checkpoints: z.array(checkpointSchema),
  jobs: z.array(jobSchema),
  steps: z.array(stepSchema).optional().describe("With --steps, or if it has a step log"),
});

const summarySchema = z.object({
  passed: count,
  failed: count,
  errors: count,
  skipped: count,
  flaky: count.optional().describe("Those of the passed that needed a retry"),
  unaffected: count.optional().describe("Earlier passes that a quick run did not repeat"),
  hits: count,
  misses: count,
  bypasses: count,
  savedMs: count,
  bytesStored: count,
});

const explanationSchema = z.object({
  id: z.string(),
  module: z.string().optional(),
  ran: z.boolean(),
  reason: z.string(),
});

export const runRecordSchema = z
  .object({
    schemaVersion: z.literal(1),
    status: z.enum(["passed", "failed", "error", "interrupted"]),
    exitCode: z.number().int(),
    durationMs: count,
    spark: z
      .object({
        version: z.string(),
        master: z.string(),
        timeZone: z.string().optional().describe("Of the run's first Spark context"),
        locale: z.string().optional(),
        ansi: z.boolean().optional(),
      })
      .optional(),
    drivers: z
      .array(
        z.object({
          start: z.enum(["cold", "new", "reused"]).describe("A new one is kept for later runs"),
          reason: z.string().optional().describe("Why no warm one, or not the last, would do"),
        }),
      )
      .optional()
      .describe("Each driver that the run used"),
    shard: z.object({ index: count, count }).optional(),
    error: z
      .object({
        code: z.string(),
        message: z.string(),
        location: locationSchema.optional(),
        trace: z.string().optional().describe("Of a job that failed"),
      })
      .optional()
      .describe("What went wrong outside any test"),
    tests: z.array(testSchema).describe("The tests that ran; empty for submit"),
    checkpoints: z.array(checkpointSchema).describe("Those of a submitted job, or of no test"),
    jobs: z.array(jobSchema).optional().describe("Those of a submitted job, or of no test"),
    steps: z.array(stepSchema).optional().describe("Those of a submitted job, or of no test"),
    explanations: z
      .array(explanationSchema)
      .optional()
      .describe("With --explain: why each test of a quick run ran or was left out"),
    warnings: z.array(z.string()),
    summary: summarySchema.optional(),
    log: z.string().optional().describe("The file that holds Spark's and the tests' output"),
  })
  .meta({ title: "Spark DTC Harness run record" });

export type Checkpoint = z.infer<typeof checkpointSchema>;
export type Job = z.infer<typeof jobSchema>;
export type Location = z.infer<typeof locationSchema>;
export type TestStatus = z.infer<typeof testStatusSchema>;
export type TestResult = z.infer<typeof testSchema>;
export type Explanation = z.infer<typeof explanationSchema>;
export type Summary = z.infer<typeof summarySchema>;
export type DriverStart = NonNullable<RunRecord["drivers"]>[number];
export type RunRecord = z.infer<typeof runRecordSchema>;

export function isFailure({ status }: { status: TestStatus }): boolean {
  return status === "failed" || status === "error";
}

/** The suite or file that a test's id starts with. */
export function suiteOf(id: string): string {
  return id.split("::")[0] ?? id;
}

/** Whether the id is that of a whole suite or file, such as one that did not load. */
export function isSuiteLevel(id: string): boolean {
  return !id.includes("::");
}
