import { once } from "node:events";
import net from "node:net";

import * as z from "zod";

import { CLUSTER_HOST, type Addresses } from "../../project/cluster/state.js";
import type { ClusterDocument, WorkerFacts } from "../../protocol/cluster.js";

const TIMEOUT_MS = 15_000;

const masterPage = z.object({
  status: z.string(),
  workers: z.array(
    z.object({
      id: z.string(),
      state: z.string(),
      cores: z.number(),
      coresused: z.number(),
      memory: z.number(),
      webuiaddress: z.string(),
    }),
  ),
});
const namenodeBean = z.object({
  Safemode: z.string(),
  Total: z.number(),
  Used: z.number(),
  Free: z.number(),
});
const datanodeBean = z.object({ BPServiceActorInfo: z.string() });

// Each probe throws, with a few words on what is wrong, unless its service can be used.

export async function liveWorkers({ masterUi }: Addresses): Promise<WorkerFacts[]> {
  const { status, workers } = masterPage.parse(await getJson(`${masterUi}/json/`));
  if (status !== "ALIVE") throw new Error(`it is ${status}`);
  return workers
    .filter(({ state }) => state === "ALIVE")
    .map(({ id, cores, coresused, memory, webuiaddress }) => ({
      id,
      cores,
      coresUsed: coresused,
      memoryBytes: memory * 2 ** 20,
      ui: webuiaddress,
    }));
}

export async function hdfsCapacity({
  hdfsUi,
}: Addresses): Promise<NonNullable<ClusterDocument["hdfsCapacity"]>> {
  const { Safemode, Total, Used, Free } = await bean(hdfsUi, "NameNode", namenodeBean);
  if (Safemode !== "") throw new Error(Safemode);
  if (Total === 0) throw new Error("no datanode has reported to it");
  return { totalBytes: Total, usedBytes: Used, freeBytes: Free };
}

/** The namenode would call a dead datanode alive for ten minutes, so the datanode is asked. */
export async function checkDatanode({ datanodeUi }: Addresses): Promise<void> {
  const { BPServiceActorInfo } = await bean(datanodeUi, "DataNode", datanodeBean);
  if (!BPServiceActorInfo.includes('"RUNNING"')) throw new Error("it has not joined the namenode");
}

export async function checkPort(port: number): Promise<void> {
  const socket = net.connect({ host: CLUSTER_HOST, port });
  try {
    await once(socket, "connect", { signal: AbortSignal.timeout(TIMEOUT_MS) });
  } finally {
    socket.destroy();
  }
}

async function bean<T>(ui: string, service: string, schema: z.ZodType<T>): Promise<T> {
  const page = await getJson(`${ui}/jmx?qry=Hadoop:service=${service},name=${service}Info`);
  const found = z.object({ beans: z.tuple([schema]) }).safeParse(page);
  if (!found.success) throw new Error("it is starting");
  return found.data.beans[0];
}

async function getJson(url: string): Promise<unknown> {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new Error(`${new URL(url).origin} does not answer`);
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${url} answers with status ${response.status}`);
  return JSON.parse(text);
}
