import { markedProcesses, runningServices } from "../../project/cluster-processes.js";
import { addressesOf, readState } from "../../project/cluster-state.js";
import type { ClusterDocument, ServiceFacts } from "../../protocol/cluster.js";
import { messageOf } from "../../protocol/errors.js";
import { hdfsCapacity, liveWorkers } from "./probes.js";
import { logOf, servicesOf } from "./services.js";

export function downDocument(folder: string): ClusterDocument {
  const nothing = { stores: {}, workers: [], cores: 0, ui: {}, services: [] };
  return { schemaVersion: 1, status: "down", kind: "native", folder, ...nothing };
}

/** Asks every service. An address is given only if what is behind it can be used now. */
export async function inspect(folder: string): Promise<ClusterDocument> {
  if (markedProcesses(folder).length === 0) return downDocument(folder);
  const state = readState(folder);
  if (state === undefined) return { ...downDocument(folder), status: "degraded" };
  const running = runningServices(folder, state);
  const services = await Promise.all(
    servicesOf(folder, state).map(async (service): Promise<ServiceFacts> => {
      const { name } = service;
      const facts = { name, pid: running.get(name), log: logOf(folder, name) };
      if (facts.pid === undefined) return { ...facts, state: "stopped" };
      return service.check().then(
        () => ({ ...facts, state: "healthy" }),
        (error: unknown) => ({ ...facts, state: "unhealthy", problem: messageOf(error) }),
      );
    }),
  );
  const healthy = services.filter((service) => service.state === "healthy").map(({ name }) => name);
  const given = <T>(names: string[], value: T): T | undefined =>
    names.every((name) => healthy.includes(name)) ? value : undefined;
  const ceph = ["ceph-mon", "ceph-osd", "ceph-gateway"];

  const at = addressesOf(folder, state);
  const workers = (await given(["master"], liveWorkers)?.(at).catch(() => undefined)) ?? [];
  return {
    ...downDocument(folder),
    status: healthy.length === services.length ? "up" : "degraded",
    master: given(["master"], at.master),
    sparkVersion: state.spark.version,
    stores: {
      hdfs: given(["namenode", "datanode"], `${at.hdfs}/harness/checkpoints`),
      s3: given(ceph, `${at.s3}/checkpoints`),
    },
    s3Endpoint: given(ceph, at.s3Endpoint),
    workers,
    cores: workers.reduce((sum, { cores }) => sum + cores, 0),
    hdfsCapacity: await given(["namenode"], hdfsCapacity)?.(at).catch(() => undefined),
    ui: { spark: given(["master"], at.masterUi), hdfs: given(["namenode"], at.hdfsUi) },
    services,
  };
}
