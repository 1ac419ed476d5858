import { createReadStream } from "node:fs";
import { readdir } from "node:fs/promises";
import path from "node:path";
import { createInterface } from "node:readline";

interface JobStart {
  Properties?: Record<string, string>;
  "Stage Infos": { "RDD Info": { Name: string; "Parent IDs": number[] }[] }[];
}

/**
 * Reads Spark's own event logs and gives, for each job tag, the names of the RDDs at which its jobs
 * start. A job lists the stages it skips too, so one that only rereads an upstream shuffle still
 * shows the source. Hashing and verification jobs are left out.
 */
export async function sourcesByTag(folder: string): Promise<Map<string, Set<string>>> {
  const sources = new Map<string, Set<string>>();
  for (const name of await readdir(folder)) {
    if (name.startsWith(".")) continue;
    for await (const line of createInterface(createReadStream(path.join(folder, name)))) {
      if (!line.startsWith('{"Event":"SparkListenerJobStart"')) continue;
      const { Properties: properties = {}, "Stage Infos": stages } = JSON.parse(line) as JobStart;
      if (properties["spark.job.description"]?.startsWith("dtc:")) continue;
      const roots = stages
        .flatMap((stage) => stage["RDD Info"])
        .filter((rdd) => rdd["Parent IDs"].length === 0)
        .map((rdd) => rdd.Name);
      for (const tag of properties["spark.job.tags"]?.split(",") ?? []) {
        sources.set(tag, new Set([...(sources.get(tag) ?? []), ...roots]));
      }
    }
  }
  return sources;
}
