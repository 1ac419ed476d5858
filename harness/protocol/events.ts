import { z } from "zod";

import { checkpointSchema, jobSchema, testStatusSchema } from "./record.js";

function event<Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.object({ type: z.literal(type), ...shape });
}

/** What a driver tells the command: one JSON line each, in the file that HARNESS_EVENTS names. */
const driverEventSchema = z.discriminatedUnion("type", [
  event("run-start", {}),
  // Tests that must each end before the run counts as complete. It may come many times.
  event("selected", { ids: z.array(z.string()) }),
  // The suite or file whose code runs from now on, and is to blame for a death between tests.
  event("suite", { id: z.string().optional() }),
  event("test-start", { id: z.string() }),
  // Fixtures and the start of Spark do not use up a test's time.
  event("phase", { phase: z.enum(["set-up", "body"]) }),
  // Without a start for a test that was ignored, or for a suite or file that could not run.
  event("test-end", {
    id: z.string(),
    status: testStatusSchema,
    durationMs: z.number(),
    message: z.string().optional(),
    trace: z.string().optional(),
    site: z.string().optional(),
    frames: z.array(z.string()).optional(),
  }),
  event("run-end", { frameworkExit: z.number().optional(), misuse: z.string().optional() }),

  event("context", { master: z.string() }),
  event("context-stop", {}),
  event("master-overridden", { wanted: z.string(), site: z.string().optional() }),
  event("executor", {}),
  event("progress", { stage: z.number(), done: z.number(), total: z.number() }),
  event("job", jobSchema.shape),

  event("checkpoint", checkpointSchema.shape),
  event("warning", { message: z.string() }),
]);

export type DriverEvent = z.infer<typeof driverEventSchema>;
export type EventOf<Type extends DriverEvent["type"]> = Extract<DriverEvent, { type: Type }>;

/** The engine's reason for a miss that the command may be able to explain better. */
export const PLAIN_MISS = "no entry has this key";

/** Throws on a line that is no event. A field that is null counts as absent. */
export function parseEvent(line: string): DriverEvent {
  const parsed = driverEventSchema.safeParse(
    JSON.parse(line, (_, value: unknown) => value ?? undefined),
  );
  if (parsed.success) return parsed.data;
  throw new Error(z.prettifyError(parsed.error).replaceAll("\n", " "));
}
