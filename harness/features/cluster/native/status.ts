import { markedProcesses, runningServices } from "../../../project/cluster/processes.js";
import { addressesOf, readState } from "../../../project/cluster/state.js";
import type { ClusterDocument, ServiceFacts } from "../../../protocol/cluster.js";
import { checked, downDocument, upDocument } from "../document.js";
import { logOf, servicesOf } from "./services.js";

export function isNativeRunning(folder: string): boolean {
  return markedProcesses(folder).length > 0;
}

/** Asks every service. */
export async function inspectNative(folder: string): Promise<ClusterDocument> {
  if (!isNativeRunning(folder)) return downDocument("native", folder);
  const state = readState(folder);
  if (state === undefined) return { ...downDocument("native", folder), status: "degraded" };
  const running = runningServices(folder, state);
  const services = await Promise.all(
    servicesOf(folder, state).map(async ({ name, check }): Promise<ServiceFacts> => {
      const facts = { name, pid: running.get(name), log: logOf(folder, name) };
      return facts.pid === undefined ? { ...facts, state: "stopped" } : checked(facts, check);
    }),
  );
  const facts = { kind: "native" as const, folder, sparkVersion: state.spark.version, services };
  return upDocument(facts, addressesOf(folder, state));
}
