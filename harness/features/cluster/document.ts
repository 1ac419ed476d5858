import type { Addresses } from "../../project/cluster/state.js";
import type { ClusterDocument, ServiceFacts } from "../../protocol/cluster.js";
import { messageOf } from "../../protocol/errors.js";
import { hdfsCapacity, liveWorkers } from "./probes.js";

export const CEPH_SERVICES = ["ceph-mon", "ceph-osd", "ceph-gateway"];

type Kind = ClusterDocument["kind"];

export function downDocument(kind: Kind, folder: string): ClusterDocument {
  const nothing = { stores: {}, workers: [], cores: 0, ui: {}, services: [] };
  return { schemaVersion: 1, status: "down", kind, folder, ...nothing };
}

/** An address is given only if what is behind it can be used now. */
export async function upDocument(
  facts: Pick<ClusterDocument, "kind" | "folder" | "sparkVersion" | "services">,
  at: Addresses,
): Promise<ClusterDocument> {
  const isHealthy = ({ state }: ServiceFacts): boolean => state === "healthy";
  const healthy = facts.services.filter(isHealthy).map(({ name }) => name);
  const given = <T>(names: string[], value: T): T | undefined =>
    names.every((name) => healthy.includes(name)) ? value : undefined;
  const workers = (await given(["master"], liveWorkers)?.(at).catch(() => undefined)) ?? [];
  return {
    ...downDocument(facts.kind, facts.folder),
    ...facts,
    status: facts.services.every(isHealthy) ? "up" : "degraded",
    master: given(["master"], at.master),
    stores: {
      hdfs: given(["namenode", "datanode"], `${at.hdfs}/harness/checkpoints`),
      s3: given(CEPH_SERVICES, `${at.s3}/checkpoints`),
    },
    s3Endpoint: given(CEPH_SERVICES, at.s3Endpoint),
    workers,
    cores: workers.reduce((sum, { cores }) => sum + cores, 0),
    hdfsCapacity: await given(["namenode"], hdfsCapacity)?.(at).catch(() => undefined),
    ui: { spark: given(["master"], at.masterUi), hdfs: given(["namenode"], at.hdfsUi) },
  };
}

/** A service that is running, judged by whether `check` throws. */
export function checked(
  facts: Omit<ServiceFacts, "state">,
  check: () => Promise<unknown>,
): Promise<ServiceFacts> {
  return check().then(
    () => ({ ...facts, state: "healthy" }),
    (error: unknown) => ({ ...facts, state: "unhealthy", problem: messageOf(error) }),
  );
}
