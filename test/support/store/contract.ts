import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { describe, expect, test } from "@jest/globals";

import type { ClusterDocument } from "../../../harness/protocol/cluster.js";
import type {
  ListDocument,
  RemovalDocument,
  ShowDocument,
  VerifyDocument,
} from "../../../harness/protocol/inventory.js";
import { bodyOf, collectGarbage, connectStore } from "../../../harness/store/index.js";
import { REMOTE_KINDS, type StoreKind, type TestCluster } from "../clusters/native.js";
import { makeProject, REPOSITORY, runJson } from "../harness.js";
import { contentOf, fill, Relay, type Content } from "./remote.js";
import { putEntry } from "./entries.js";

const VECTORS = path.join(REPOSITORY, "test", "vectors", "store");

/** What every kind of store must do alike, on the services of a cluster that is up. */
export function describeStores(own: TestCluster, status: () => ClusterDocument): void {
  let stores = 0;
  async function storeWith(kind: StoreKind | "local", content: Content): Promise<string> {
    const root = kind === "local" ? await makeProject() : status().stores[kind];
    const uri = `${root}/${++stores}/a b+é%20#?`;
    await fill(uri, content, status());
    return uri;
  }
  const connect = (store: string, conf = {}) => connectStore({ store, conf }, own.env);
  const command = async <Document>(store: string, ...args: string[]) =>
    runJson<Document>(["checkpoints", ...args, "--store", store], { env: own.env });

  describe.each(["local" as const, ...REMOTE_KINDS])("the %s store", (kind) => {
    test("lists files and folders, reads any range, and takes what is missing in stride", async () => {
      const content = { "d/ä &+.txt": "0123456789", "d/empty": "", "d/sub/x": "x", "d/bare/": "" };
      const store = await connect(await storeWith(kind, content));
      const items = (await store.list("d")).sort((a, b) => (a.name < b.name ? -1 : 1));
      expect(items).toMatchObject([
        { name: "bare", kind: "folder" },
        { name: "empty", kind: "file", bytes: 0 },
        { name: "sub", kind: "folder" },
        { name: "ä &+.txt", kind: "file", bytes: 10 },
      ]);
      expect(Math.abs(Date.now() - items[3]!.modifiedMs)).toBeLessThan(3_600_000);

      const read = async (name: string, start: number, length: number) =>
        (await store.read(`d/${name}`, start, length))?.toString();
      expect(await read("ä &+.txt", 2, 3)).toBe("234");
      expect(await read("ä &+.txt", 8, 1024)).toBe("89");
      for (const [start, length] of [
        [10, 5],
        [11, 5],
        [3, 0],
      ] as const) {
        expect(await read("ä &+.txt", start, length)).toBe("");
      }
      expect(await read("empty", 0, 1024)).toBe("");
      expect(await read("none", 0, 1)).toBeUndefined();
      expect(await store.list("none")).toEqual([]);
      expect(await store.list("d/bare")).toEqual([]);
    });

    test("writes and replaces a file, whose revision then differs", async () => {
      const store = await connect(await storeWith(kind, {}));
      const revisions = new Set<string | undefined>();
      for (const content of ["one", "two", ""]) {
        await store.write("new/ä &+%41.txt", bodyOf(content));
        expect((await store.read("new/ä &+%41.txt", 0, 10))?.toString()).toBe(content);
        revisions.add((await store.list("new"))[0]?.revision);
        // A disk's clock is coarse.
        await sleep(20);
      }
      expect(revisions.size).toBe(3);
    });

    test("removes a file, and a folder only once it is empty", async () => {
      const store = await connect(await storeWith(kind, { "d/": "", "d/x": "x", keep: "k" }));
      await store.removeEmptyFolder("d");
      expect(await store.list("d")).toHaveLength(1);
      for (let twice = 0; twice < 2; twice++) {
        await store.removeFile("d/x");
        await store.removeEmptyFolder("d");
      }
      expect(await store.list("")).toMatchObject([{ name: "keep" }]);
    });

    test("lists a folder that takes several pages", async () => {
      const names = Array.from(
        { length: 1010 },
        (_, index) => `n+${String(index).padStart(4, "0")}`,
      );
      const content = Object.fromEntries(names.map((name) => [`d/${name}/`, ""]));
      const store = await connect(await storeWith(kind, content));
      expect((await store.list("d")).map(({ name }) => name).sort()).toEqual(names);
    });

    test("F16 the commands read Spark's entries, find damage, and remove only their own", async () => {
      const content = contentOf(VECTORS);
      const part = Object.keys(content).find((name) => name.endsWith(".kryo"))!;
      const foreign = `${path.dirname(part)}/notes.txt`;
      const flipped = Buffer.from(content[part]!).map((byte, at) => (at === 5 ? byte ^ 1 : byte));
      const store = await storeWith(kind, {
        ...content,
        [part]: Buffer.from(flipped),
        [foreign]: "mine",
      });

      const verified = await command<VerifyDocument>(store, "verify");
      const bad = verified.report.entries.filter(({ state }) => state !== "whole");
      expect([verified.exitCode, verified.report.entries.length]).toEqual([1, 8]);
      expect(bad).toMatchObject([{ problem: expect.stringContaining("checksum") }]);
      const [shown, expected] = await Promise.all(
        [store, VECTORS].map((uri) => command<ShowDocument>(uri, "show", "8888")),
      );
      expect(shown!.report.rows).toEqual(expected!.report.rows);
      expect(shown!.report.rows).not.toEqual([]);
      expect((await command<RemovalDocument>(store, "clear")).report.removed).toHaveLength(8);

      const left = await connect(store);
      expect(await left.list("entries")).toHaveLength(1);
      expect(await left.list(path.dirname(part))).toMatchObject([{ name: "notes.txt" }]);
    });
  });

  describe.each(REMOTE_KINDS)("the way to the %s store", (kind) => {
    async function entries(count: number): Promise<string> {
      const folder = await makeProject();
      for (let index = 0; index < count; index++) putEntry(folder, { files: [null] });
      return storeWith(kind, contentOf(folder));
    }

    async function relayed(uri: string, use: (relay: Relay, conf: object) => Promise<void>) {
      const relay = new Relay((kind === "hdfs" ? status().ui.hdfs : status().s3Endpoint)!);
      const authority = uri.split("/")[2];
      const key =
        kind === "hdfs"
          ? `dfs.namenode.http-address.${authority}`
          : `fs.s3a.bucket.${authority}.endpoint`;
      await use(relay, { [key]: await relay.listen() }).finally(() => relay.close());
    }

    test("a collection takes a few requests for each entry, however many there are", async () => {
      // HDFS lists two folders for each entry, where S3 lists a thousand objects at once.
      const [toKeep, toRemove] = kind === "hdfs" ? [3, 6] : [1, 4];
      const toBegin = kind === "hdfs" ? 4 : 5;
      for (const count of [5, 40]) {
        const uri = await entries(count);
        await relayed(uri, async (relay, conf) => {
          const store = await connect(uri, conf);
          expect((await collectGarbage(store, { thorough: true })).kept).toHaveLength(count);
          expect(relay.requests).toBe(toKeep * count + toBegin);
          relay.requests = 0;
          expect((await collectGarbage(store, { maxBytes: 0 })).removed).toHaveLength(count);
          expect(relay.requests).toBe(toRemove * count + toBegin);
        });
      }
    });

    test("a request that fails is made again, but only twice", async () => {
      const uri = await storeWith(kind, { file: "content" });
      await relayed(uri, async (relay, conf) => {
        const store = await connect(uri, conf);
        relay.interfere = (_, response) => {
          const whole = {
            "content-length": 7,
            "content-type": "application/octet-stream",
            etag: "e",
          };
          if (relay.requests === 1) response.writeHead(503).end();
          if (relay.requests === 2)
            response.writeHead(200, whole).write("con", () => response.destroy());
          return relay.requests <= 2;
        };
        expect((await store.read("file", 0, 100))?.toString()).toBe("content");

        relay.requests = 0;
        relay.interfere = (_, response) => Boolean(response.writeHead(503).end());
        await expect(store.list("")).rejects.toMatchObject({ code: "STORE_UNUSABLE", exitCode: 3 });
        expect(relay.requests).toBe(3);
      });
    });

    test.each([200, 404])(
      "F11 a web page with status %d is not a file or its absence",
      async (code) => {
        const uri = await entries(1);
        await relayed(uri, async (relay, conf) => {
          const store = await connect(uri, conf);
          const page = (response: Parameters<Relay["interfere"]>[1]) =>
            Boolean(response.writeHead(code, { "content-type": "text/html" }).end("<html></html>"));
          relay.interfere = ({ url }, response) => /manifest/.test(url ?? "") && page(response);
          const unusable = { code: "STORE_UNUSABLE" };
          await expect(collectGarbage(store, { thorough: true })).rejects.toMatchObject(unusable);
          relay.interfere = (_, response) => page(response);
          await expect(store.list("")).rejects.toMatchObject(unusable);
        });
        expect((await command<ListDocument>(uri, "list")).report.entries).toHaveLength(1);
      },
    );
  });
}
