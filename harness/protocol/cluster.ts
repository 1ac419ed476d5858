import * as z from "zod";

const count = z.number().int().nonnegative();

const service = z.object({
  name: z.string(),
  state: z.enum(["healthy", "unhealthy", "stopped"]),
  pid: count.optional(),
  problem: z.string().optional().describe("Why its health check fails"),
  container: z.string().optional(),
  log: z.string().describe("A file, or for a container the command that shows it"),
});

const worker = z.object({
  id: z.string(),
  cores: count,
  coresUsed: count,
  memoryBytes: count,
  ui: z.string(),
});

/** What `cluster up`, `status` and `down` print with `--json`. */
export const clusterSchema = z.object({
  schemaVersion: z.literal(1),
  status: z.enum(["up", "degraded", "down"]),
  kind: z.enum(["native", "compose"]),
  folder: z.string().describe("Holds a native cluster's data and logs"),
  master: z.string().optional().describe("For --master; absent unless the master answers"),
  sparkVersion: z.string().optional(),
  stores: z
    .object({ hdfs: z.string().optional(), s3: z.string().optional() })
    .describe("For --store; only those that are ready"),
  s3Endpoint: z.string().optional(),
  workers: z.array(worker),
  cores: count,
  hdfsCapacity: z.object({ totalBytes: count, usedBytes: count, freeBytes: count }).optional(),
  ui: z.object({ spark: z.string().optional(), hdfs: z.string().optional() }),
  services: z.array(service),
});

export type ClusterDocument = z.infer<typeof clusterSchema>;
export type ServiceFacts = z.infer<typeof service>;
export type WorkerFacts = z.infer<typeof worker>;
