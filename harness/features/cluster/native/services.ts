import path from "node:path";

import { isWorker, runningServices } from "../../../project/cluster/processes.js";
import {
  addressesOf,
  s3Keys,
  type ClusterState,
  type PortName,
} from "../../../project/cluster/state.js";
import { clusterStoreSettings } from "../../../project/cluster/stores.js";
import { checkDatanode, checkPort, hdfsCapacity, liveWorkers } from "../probes.js";

export interface Service {
  name: string;
  /** A script in cluster/, and its arguments. */
  command: [script: string, ...args: string[]];
  /** It is started once this one is healthy. */
  after?: string;
  /** Throws unless the service can be used. */
  check: () => Promise<unknown>;
}

export const PORT_OWNERS: Record<PortName, string> = {
  master: "master",
  "master-ui": "master",
  hdfs: "namenode",
  "hdfs-ui": "namenode",
  "datanode-ui": "datanode",
  "ceph-mon": "ceph-mon",
  s3: "ceph-gateway",
};

export function logOf(folder: string, service: string): string {
  return path.join(folder, "logs", `${service}.log`);
}

/** The services that `state` asks for, each after the one that it waits for. */
export function servicesOf(folder: string, state: ClusterState): Service[] {
  const at = addressesOf(folder, state);
  // The master knows a worker only by a port that the worker chose, so they are checked by count.
  async function checkWorkers(): Promise<void> {
    const joined = (await liveWorkers(at)).length;
    const running = [...runningServices(folder, state).keys()].filter(isWorker).length;
    if (joined !== running) throw new Error(`the master counts ${joined} of ${running} workers`);
  }
  async function checkGateway(): Promise<void> {
    if (s3Keys(folder) === undefined) throw new Error("it has yet to reach the OSD");
    await checkPort(state.ports.s3);
    const { ensureBucket } = await import("../../../store/backends/s3.js");
    await ensureBucket(at.bucket, clusterStoreSettings({ HARNESS_CLUSTER_DIR: folder }, at.s3));
  }
  const workers = Array.from({ length: state.workers.count }, (_, index): Service => {
    const number = String(index + 1);
    const command: Service["command"] = ["spark.sh", "worker", number];
    return { name: `worker-${number}`, command, after: "master", check: checkWorkers };
  });
  const ceph: Service[] = [
    {
      name: "ceph-mon",
      command: ["ceph.sh", "mon"],
      check: () => checkPort(state.ports["ceph-mon"]),
    },
    // Without an OSD the gateway cannot answer, so its check covers both.
    { name: "ceph-osd", command: ["ceph.sh", "osd"], after: "ceph-mon", check: async () => {} },
    {
      name: "ceph-gateway",
      command: ["ceph.sh", "gateway"],
      after: "ceph-osd",
      check: checkGateway,
    },
  ];
  return [
    { name: "master", command: ["spark.sh", "master"], check: () => liveWorkers(at) },
    ...workers,
    { name: "namenode", command: ["hdfs.sh", "namenode"], check: () => hdfsCapacity(at) },
    { name: "datanode", command: ["hdfs.sh", "datanode"], check: () => checkDatanode(at) },
    ...(state.ceph ? ceph : []),
  ];
}
