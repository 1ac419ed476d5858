import * as z from "zod";

import { FACTORS } from "./choices.js";
import { locationSchema } from "./record.js";

const count = z.number().int().nonnegative();
const factor = z.enum(FACTORS);

const testShape = {
  id: z.string(),
  module: z.string().optional().describe("Its module, in a build that has several"),
};

const failureSchema = z.object({
  ...testShape,
  message: z.string().describe("Of a failed run; root cause first"),
  location: locationSchema.optional(),
  replay: z.string().describe("A shell command that exits with 1 while the fault is there"),
});

const findingSchema = failureSchema.extend({
  factor: z.enum([...FACTORS, "random"]).describe("With random, no factor decides the verdict"),
  value: z.string().optional().describe("The value nearest to the usual one at which it fails"),
  detail: z.string().describe("What was found, in a sentence"),
  after: z.array(z.string()).optional().describe("It fails only together with these tests"),
  needs: z.array(z.string()).optional().describe("It passes only together with these tests"),
  failures: count.describe("In how many of the runs that the replay repeats it failed"),
  runs: count,
});

export const flakyReportSchema = z
  .object({
    schemaVersion: z.literal(1),
    status: z.enum(["passed", "failed", "interrupted"]),
    exitCode: z.number().int(),
    durationMs: count,
    runs: count.describe("How often a driver was given tests to run"),
    flaky: z.array(findingSchema).describe("One for each test and each factor that it depends on"),
    failing: z.array(failureSchema).describe("Tests that fail with nothing varied, or in a replay"),
    notVaried: z
      .array(z.object({ ...testShape, factor, reason: z.string() }))
      .describe("Where a variation took no effect, or only part of it, so a pass says little"),
    tests: z.array(
      z.object({
        ...testShape,
        verdict: z.enum(["clean", "partly-varied", "flaky", "failing", "skipped"]),
      }),
    ),
    tried: z
      .array(z.object({ factor, value: z.string().optional() }))
      .describe("The variations that the tests were run under"),
    warnings: z.array(z.string()),
  })
  .describe('What "harness flaky" prints with --json');

export type FlakyReport = z.infer<typeof flakyReportSchema>;
export type Finding = z.infer<typeof findingSchema>;
export type Failure = z.infer<typeof failureSchema>;
