import * as z from "zod";

const count = z.number().int().nonnegative();
const place = { file: z.string().optional(), line: count.optional() };
const inputs = z
  .record(z.string(), z.array(z.unknown()))
  .describe("Rows by parameter name. A record is an object by field name, and a tuple an array");

const turnSchema = z.object({
  operator: z.string().describe("As in the source, or for an input the parameter's name"),
  ...place,
  code: z.string().optional().describe("The condition or call, or else its source line"),
  outcome: z.string().describe("Such as true, null, dropped, left only, or throws and a class"),
});

const pathSchema = z.object({
  id: count,
  status: z
    .enum(["covered", "infeasible", "unknown", "missed"])
    .describe("With real data, covered means that it takes the path, and missed that it could"),
  description: z.string(),
  turns: z.array(turnSchema),
  ...place,
  reason: z.string().optional().describe("Why it is infeasible or unknown"),
  inputs: inputs.optional().describe("Rows that take the path; real ones if real data does"),
  throws: z.string().optional().describe("The class of the exception in which the path ends"),
  count: count.optional().describe("With real data: how many rows, or joined pairs, take it"),
});

const crashSchema = z.object({
  type: z.string(),
  message: z.string(),
  ...place,
  code: z.string().optional(),
  inputs,
});

export const generatedSchema = z
  .object({
    schemaVersion: z.literal(1),
    target: z.string(),
    durationMs: count,
    bound: count,
    paths: z.array(pathSchema),
    crashes: z.array(crashSchema).describe("Inputs on which the function throws: likely bugs"),
    tests: count,
    rows: count.describe("Rows that were made or picked, each counted once"),
    rowsRead: z.record(z.string(), count).optional().describe("Of real data, by parameter name"),
    minimized: inputs.optional(),
    files: z.array(z.string()).describe("What was written, from the project's folder"),
    unmodelled: z.array(z.object({ what: z.string(), ...place })),
    limits: z.array(z.string()).describe("Those that were reached: the paths are then only a part"),
    notes: z.array(z.string()),
  })
  .describe('What "harness generate" prints with --json');

export type Generated = z.infer<typeof generatedSchema>;
export type GeneratedPath = z.infer<typeof pathSchema>;
export type Turn = z.infer<typeof turnSchema>;
export type Crash = z.infer<typeof crashSchema>;
