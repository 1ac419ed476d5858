import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";

import { listCheckpoints } from "../../harness/features/checkpoints/list.js";
import type { ClusterDocument } from "../../harness/protocol/cluster.js";
import { listStore } from "../../harness/store/catalog.js";
import {
  collectGarbage,
  connectStore,
  missExplainer,
  trimStore,
  type Store,
} from "../../harness/store/index.js";
import { REMOTE_KINDS, sharedCluster } from "../support/clusters/native.js";
import { makeProject } from "../support/harness.js";
import { contentOf, fill, Relay } from "../support/store/remote.js";
import { component, DAY, putEntry, type Draft } from "../support/store/entries.js";

const MINUTES = 600_000;
let status: ClusterDocument;
const cluster = sharedCluster((up) => (status = up));

describe.each(REMOTE_KINDS)("a large store on %s", (kind) => {
  let relay: Relay;
  let conf: Record<string, string>;
  let stores = Date.now();
  beforeAll(async () => {
    relay = new Relay((kind === "hdfs" ? status.ui.hdfs : status.s3Endpoint)!);
    const { host } = new URL(status.stores[kind]!);
    const key =
      kind === "hdfs" ? `dfs.namenode.http-address.${host}` : `fs.s3a.bucket.${host}.endpoint`;
    conf = { [key]: await relay.listen() };
  });
  afterAll(() => relay.close());

  async function add(store: Store, drafts: Draft[]) {
    const folder = await makeProject();
    const entries = drafts.map((draft) => putEntry(folder, { files: [null], ...draft }));
    await fill(store.location, contentOf(folder), status);
    return entries;
  }

  async function storeOf(count: number): Promise<Store> {
    const uri = `${status.stores[kind]}-${++stores}`;
    const store = await connectStore({ store: uri, conf }, cluster.env);
    await add(
      store,
      Array.from({ length: count }, (_, n) => version(`mark ${n}`, "old", DAY)),
    );
    return store;
  }

  async function requestsOf(work: () => Promise<unknown>): Promise<number> {
    relay.requests = 0;
    await work();
    return relay.requests;
  }

  test(
    "list and gc take no more requests for each entry when there are ten times as many",
    async () => {
      const perEntry: number[][] = [];
      for (const count of [12, 120]) {
        const store = await storeOf(count);
        const listing = await requestsOf(async () =>
          expect((await listCheckpoints(store)).document.entries).toHaveLength(count),
        );
        const removal = await requestsOf(async () =>
          expect((await collectGarbage(store, { maxBytes: 0 })).removed).toHaveLength(count),
        );
        perEntry.push([listing / count, removal / count]);
      }
      const [small = [], large = []] = perEntry;
      expect(large.map((rate, index) => rate <= small[index]!)).toEqual([true, true]);
    },
    MINUTES,
  );

  test(
    "a miss is explained and accounted for without a listing, until the cap is passed",
    async () => {
      const store = await storeOf(120);
      const bytesOf = async () => (await listStore(store)).writes.map(({ bytes }) => bytes);
      const cap = (await bytesOf()).reduce((sum, bytes) => sum + bytes) + 1000;
      await trimStore(store, cap, []);

      const startMs = Date.now();
      const { key, name } = (await add(store, [version("mark 75", "new", 0)]))[0]!;
      const explaining = await requestsOf(async () =>
        expect(await missExplainer(store, startMs)(key)).toMatch(/^Job\.run changed/),
      );
      expect(explaining).toBeLessThan(80);
      const use = { key, name, addedBytes: 600 };
      expect(await requestsOf(() => trimStore(store, cap, [use]))).toBe(2);
      expect(await bytesOf()).toHaveLength(121);

      await trimStore(store, cap, [use]);
      expect((await bytesOf()).reduce((sum, bytes) => sum + bytes)).toBeLessThan(cap * 0.9);
      expect((await listStore(store)).writes.map((write) => write.key)).toContain(key);
      expect(await requestsOf(() => trimStore(store, cap, [use]))).toBe(2);
    },
    MINUTES,
  );
});

function version(name: string, digest: string, ageMs: number): Draft {
  return { name, ageMs, components: [component("code", "Job.run", digest)] };
}
