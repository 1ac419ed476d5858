import * as z from "zod";

const count = z.number().int().nonnegative();

const residentSchema = z.object({
  role: z.enum(["driver", "compiler"]),
  project: z.string(),
  name: z.string().describe("What it serves in the project: a language, and perhaps a module"),
  master: z.string().optional(),
  pid: count.describe("Its JVM or, if that cannot be found, the leader of its process group"),
  state: z.enum(["idle", "busy", "not answering", "stopped"]),
  runs: count,
  startedAt: z.iso.datetime(),
  expiresAt: z.iso.datetime().optional().describe("If no run comes first"),
  heapBytes: count.optional(),
  metaspaceBytes: count.optional(),
  threads: count.optional(),
});

export const driversSchema = z
  .object({ schemaVersion: z.literal(1), drivers: z.array(residentSchema) })
  .describe('What "harness driver status" and "harness driver stop" print with --json');

export type Drivers = z.infer<typeof driversSchema>;
export type DriverStatus = z.infer<typeof residentSchema>;
