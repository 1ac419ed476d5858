import {
  composePorts,
  containers,
  isRunning,
  refreshContainers,
  type Container,
} from "../../../project/cluster/compose.js";
import { composeAddresses } from "../../../project/cluster/own.js";
import { clusterFolder } from "../../../project/cluster/state.js";
import type { ClusterDocument, ServiceFacts } from "../../../protocol/cluster.js";
import { CEPH_SERVICES, checked, downDocument, upDocument } from "../document.js";
import { checkDatanode, checkPort, hdfsCapacity, liveWorkers } from "../probes.js";

const ALWAYS = ["master", "worker", "namenode", "datanode", "driver"];

export function isComposeRunning(env: NodeJS.ProcessEnv): boolean {
  return containers(env).some(isRunning);
}

export function hasCeph(env: NodeJS.ProcessEnv): boolean {
  return containers(env).some((one) => CEPH_SERVICES.includes(one.service) && isRunning(one));
}

/** Docker's verdict lags and says nothing of the published ports, so those are asked as well. */
export async function inspectCompose(env: NodeJS.ProcessEnv): Promise<ClusterDocument> {
  const [all, folder] = [refreshContainers(env), clusterFolder(env)];
  if (!isComposeRunning(env)) return downDocument("compose", folder);
  const at = composeAddresses(env);
  const probes: Record<string, (() => Promise<unknown>) | undefined> = {
    master: () => liveWorkers(at),
    namenode: () => hdfsCapacity(at),
    datanode: () => checkDatanode(at),
    "ceph-gateway": () => checkPort(composePorts(env).s3),
  };
  const judge = async (container: Container): Promise<ServiceFacts> => {
    const { service, number, state } = container;
    const name = service === "worker" ? `worker-${number}` : service;
    const facts = { name, container: container.name, log: `docker logs ${container.name}` };
    if (state === "stopped") return { ...facts, state };
    if (state === "healthy") return checked(facts, async () => probes[service]?.());
    const problem = state === "unhealthy" ? "its health check fails" : "it is starting";
    return { ...facts, state: "unhealthy", problem };
  };
  const services = [...ALWAYS, ...(hasCeph(env) ? CEPH_SERVICES : [])].flatMap((name) => {
    const own = all.filter(({ service }) => service === name).map(judge);
    const absent: ServiceFacts = { name, state: "stopped", log: "docker compose logs" };
    return own.length > 0 ? own : [Promise.resolve(absent)];
  });
  const sparkVersion = all.find(({ service }) => service === "master")?.env.SPARK_VERSION;
  const facts = { kind: "compose" as const, folder, sparkVersion };
  const document = await upDocument({ ...facts, services: await Promise.all(services) }, at);
  const workers = document.workers.map((one) => ({
    ...one,
    ui: `${at.masterUi}/proxy/${one.id}/`,
  }));
  return { ...document, workers };
}
