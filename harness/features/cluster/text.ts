import type { ClusterDocument } from "../../protocol/cluster.js";
import { counted, size } from "../../report/text.js";

const LABEL_WIDTH = 9;

export function statusLines(cluster: ClusterDocument): string[] {
  const { status, master, stores, workers, hdfsCapacity, ui } = cluster;
  if (status === "down") {
    return [
      'The cluster is down. "harness cluster up" starts it; add --native to do without Docker.',
    ];
  }
  const up = `harness cluster up${cluster.kind === "native" ? " --native" : ""}`;
  const rows: [label: string, ...facts: (string | undefined)[]][] = [];
  if (master !== undefined) {
    const room = `${counted(workers.length, "worker")}, ${counted(cluster.cores, "core")}`;
    rows.push(["master", master, `Spark ${cluster.sparkVersion}, ${room}`, ui.spark]);
  }
  for (const { cores, coresUsed, memoryBytes, ui: page } of workers) {
    rows.push([
      "worker",
      `${counted(cores, "core")} (${coresUsed} in use)`,
      size(memoryBytes),
      page,
    ]);
  }
  if (stores.hdfs !== undefined) {
    const room =
      hdfsCapacity && `${size(hdfsCapacity.usedBytes)} used, ${size(hdfsCapacity.freeBytes)} free`;
    rows.push(["hdfs", stores.hdfs, room, ui.hdfs]);
  }
  if (stores.s3 !== undefined) rows.push(["s3", stores.s3, cluster.s3Endpoint]);
  if (cluster.kind === "native") rows.push(["folder", cluster.folder]);

  const faults = cluster.services
    .filter(({ state }) => state !== "healthy")
    .map(({ name, state, problem, log }) => {
      return `${name} is ${state}${problem === undefined ? "" : ` (${problem})`}; see ${log}`;
    });
  return [
    `The cluster is ${status}.`,
    "",
    ...rows.map(
      ([label, ...facts]) => label.padEnd(LABEL_WIDTH) + facts.filter(Boolean).join("  "),
    ),
    "",
    ...faults,
    status === "up"
      ? "Runs that name no master use it. To keep checkpoints on it, give a store with --store."
      : `"${up}" starts what has stopped; "harness cluster down" stops all.`,
  ];
}
