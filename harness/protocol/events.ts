import * as z from "zod";

import { conform, parseJson } from "./json.js";
import { checkpointSchema, jobSchema, testStatusSchema } from "./record.js";
import { stepSchema } from "./steps.js";

function event<Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.object({ type: z.literal(type), ...shape });
}

/** Texts are exact, and numbers may differ by rounding. */
export const answerSchema = z.array(z.union([z.string(), z.number()]));

/** What a driver tells the command: one JSON line each, in the file that HARNESS_EVENTS names. */
const driverEventSchema = z.discriminatedUnion("type", [
  event("run-start", {}),
  // Tests that must each end before the run counts as complete. It may come many times.
  event("selected", { ids: z.array(z.string()) }),
  // The suite or file whose code runs from now on, and is to blame for a death between tests.
  event("suite", { id: z.string().optional() }),
  // A driver tells the tests of these suites apart by "parent::" before their ids.
  event("nested", { parent: z.string(), suites: z.array(z.string()) }),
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
    // An equality assertion's facts, as JSON text.
    details: z.string().optional(),
    // Classes with functions in use that only the driver has, if a task could not read a function.
    unshipped: z.array(z.string()).optional(),
    // The framework itself ran it again after a failure.
    flaky: z.boolean().optional(),
    // A mark keeps it on a local master, which is then no objection on a cluster run.
    keepsMaster: z.boolean().optional(),
  }),
  // `id` needs a driver of its own, and `reason` says so in a sentence. Nobody is blamed, a running test starts over, and `conf` and
  // `env` are given to the next driver. The same request twice with no test between is an error.
  event("restart", {
    id: z.string(),
    reason: z.string(),
    conf: z.record(z.string(), z.string()).optional(),
    env: z.record(z.string(), z.string()).optional(),
  }),
  // What was used on behalf of a test, of all tests in a suite or file, or without `id` of all that
  // this driver runs. Several for one id add up. A test that has none of its own was not traced.
  event("uses", {
    id: z.string().optional(),
    // Names that the language's `CodeIndex` can digest.
    code: z.array(z.string()).optional(),
    // Absolute paths that were read or looked for. A folder counts with all that is below it.
    files: z.array(z.string()).optional(),
    // Folders that count by their entries' names, and paths that count by being there or not.
    listed: z.array(z.string()).optional(),
    probed: z.array(z.string()).optional(),
    written: z.array(z.string()).optional(),
    // "*" stands for all of them.
    variables: z.array(z.string()).optional(),
    // Shared state by any names; see `features/run/quick/groups.ts`. A JVM test that has no
    // `touches` is taken to change its suite.
    touches: z.array(z.string()).optional(),
    changes: z.array(z.string()).optional(),
    prepares: z.array(z.string()).optional(),
    // Why these lists may lack something. Any change in the project then affects the test.
    doubt: z.string().optional(),
    // What it used that can change unseen, such as a remote file. The test then always runs.
    unseen: z.string().optional(),
  }),
  // The tests that the filters chose, before `shares`: an empty share is then no error.
  event("collected", { count: z.number() }),
  // Text for the user's terminal, such as a coverage report.
  event("output", { text: z.string() }),
  // While a person is at a debugger's prompt, no clock runs.
  event("debugger", { active: z.boolean() }),
  // `misuse` is wrong usage, `broken` a broken environment, and `objection` fails a run whose tests
  // passed. With `listed`, the user asked the framework for a listing, not for a run.
  event("run-end", {
    frameworkExit: z.number().optional(),
    misuse: z.string().optional(),
    broken: z.string().optional(),
    objection: z.string().optional(),
    listed: z.boolean().optional(),
  }),

  event("context", {
    master: z.string(),
    timeZone: z.string().optional(),
    locale: z.string().optional(),
    ansi: z.boolean().optional(),
  }),
  event("context-stop", {}),
  event("master-overridden", { wanted: z.string(), site: z.string().optional() }),
  // A Spark Connect session is in use. The command ends it, when the driver has gone.
  event("remote-session", { master: z.string(), id: z.string(), user: z.string().optional() }),
  // Code reached for what Spark Connect lacks, and got an error, which it may have caught.
  event("unsupported", { feature: z.string(), site: z.string().optional() }),
  event("executor", {}),
  event("progress", { stage: z.number(), done: z.number(), total: z.number() }),
  event("job", jobSchema.shape),
  /** The processor time that a stage spent on real data in the driver's own JVM. */
  event("data-work", { cpuMs: z.number() }),

  event("checkpoint", checkpointSchema.shape),
  event("step", { step: stepSchema }),
  // The time that the step log takes is not the test's.
  event("measuring", { active: z.boolean() }),
  event("warning", { message: z.string() }),

  // For `harness flaky`: a setting's value from now on, and why a variation does not reach the
  // running test or, if that is `lasting`, any test.
  event("usual", { key: z.string(), value: z.string() }),
  event("not-varied", { reason: z.string(), lasting: z.boolean() }),
  // How many partitions each source of a job has.
  event("sources", { partitions: z.array(z.number()) }),

  // From the programs of `harness bench`: the session has started, and a case has ended.
  event("ready", { versions: z.record(z.string(), z.string()), heapBytes: z.number() }),
  event("measured", {
    id: z.string(),
    number: z.number(),
    ms: z.number(),
    answer: answerSchema,
    whole: answerSchema.optional(),
  }),
]);

export type DriverEvent = z.infer<typeof driverEventSchema>;
export type EventOf<Type extends DriverEvent["type"]> = Extract<DriverEvent, { type: Type }>;

/** The engine's reason for a miss that the command may be able to explain better. */
export const PLAIN_MISS = "no entry has this key";

/** Throws `Malformed` on a line that is no event. A field that is null counts as absent. */
export function parseEvent(line: string): DriverEvent {
  return conform(driverEventSchema, withoutNulls(parseJson(line)));
}

function withoutNulls(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value ?? undefined;
  if (Array.isArray(value)) return value.map(withoutNulls);
  const present = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(present.map(([name, item]) => [name, withoutNulls(item)]));
}
