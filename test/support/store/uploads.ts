import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { bodyOf, provide, readSource, type Store } from "../../../harness/store/index.js";
import {
  allUploads,
  expired,
  itemsBelow,
  removeUpload,
} from "../../../harness/store/uploads/catalog.js";
import { makeProject } from "../harness.js";
import { watchedSetup } from "../setup.js";
import { DAY } from "./entries.js";

const ORDERS = {
  "orders/year=2020/a b+é%20.csv": "1,2\n",
  "orders/year=2021/part.csv.gz": "3,4\n",
  "orders/_SUCCESS": "",
};

async function upload(store: Store, place: string, watched = watchedSetup()) {
  const source = await readSource(watched.setup, path.dirname(place), place);
  const uri = await provide(watched.setup, store, source);
  const wasSent = watched.activities.some((activity) => activity.startsWith("Uploading"));
  return { at: uri.slice(store.location.length + 1), wasSent, warnings: watched.warnings };
}

async function stored(store: Store, folder: string): Promise<Record<string, string>> {
  const found: Record<string, string> = {};
  for (const [name, { kind, bytes }] of await itemsBelow(store, folder)) {
    if (kind === "file") found[name] = String(await store.read(`${folder}/${name}`, 0, bytes));
  }
  return found;
}

/** What uploads of declared data must do on every kind of store. `open` gives an empty one. */
export function testUploads(open: () => Promise<Store>): void {
  const orders = async () => path.join(await makeProject(ORDERS), "orders");
  const large = async (content = randomBytes(30 * 2 ** 20)) =>
    path.join(await makeProject({ "large.bin": content }), "large.bin");

  test("names and layout are kept, and another checkout uploads nothing", async () => {
    const store = await open();
    const first = await upload(store, await orders());
    expect(first).toMatchObject({ at: expect.stringMatching(/\/orders$/), wasSent: true });
    expect(await stored(store, path.dirname(first.at))).toEqual(ORDERS);
    expect(await upload(store, await orders())).toEqual({ ...first, wasSent: false });
  });

  test("a file of several parts arrives whole", async () => {
    const [store, content] = [await open(), randomBytes(20 * 2 ** 20 + 1)];
    const { at } = await upload(store, await large(content));
    expect((await store.read(at, 0, content.length + 1))?.equals(content)).toBe(true);
  });

  test("two runs at once both get a whole copy, and later ones agree on one", async () => {
    const [store, place] = [await open(), await orders()];
    const both = await Promise.all([upload(store, place), upload(store, place)]);
    for (const { at } of both) expect(await stored(store, path.dirname(at))).toEqual(ORDERS);
    expect((await upload(store, place)).at).toBe(both.map(({ at }) => at).sort()[0]);
  });

  const file = "year=2021/part.csv.gz";
  test.each<[string, (store: Store, at: string) => Promise<void>, number]>([
    ["has other bytes of the same size", (to, at) => to.write(`${at}/${file}`, bodyOf("5,6\n")), 1],
    ["lost a file", (to, at) => to.removeFile(`${at}/${file}`), 1],
    ["gained a file", (to, at) => to.write(`${at}/year=2022/x.csv`, bodyOf("7,8\n")), 1],
    ["was never finished", (to, at) => to.removeFile(receiptOf(at)), 0],
    ["has half a receipt", (to, at) => to.write(receiptOf(at), bodyOf('{"formatV')), 0],
  ])("a copy that %s is not used", async (_, damage, warnings) => {
    const [store, place] = [await open(), await orders()];
    const first = await upload(store, place);
    await new Promise((resolve) => setTimeout(resolve, 20));
    await damage(store, first.at);
    const second = await upload(store, place);
    expect(second.at).not.toBe(first.at);
    expect(second.warnings).toHaveLength(warnings);
    expect(await stored(store, path.dirname(second.at))).toEqual(ORDERS);
    expect(await upload(store, place)).toEqual({ at: second.at, wasSent: false, warnings: [] });
  });

  test.each(["INTERRUPTED", "DATA_CHANGED"])(
    "an upload that ends as %s leaves nothing",
    async (code) => {
      const [store, place] = [await open(), await large()];
      const watched = watchedSetup({}, (activity, bytes) => {
        if (!activity.startsWith("Uploading") || !bytes || bytes.done < bytes.total / 2) return;
        if (code === "INTERRUPTED") return watched.interrupt.abort();
        const handle = fs.openSync(place, "r+");
        fs.writeSync(handle, "edited meanwhile", bytes.total - 100);
        fs.closeSync(handle);
      });
      await expect(upload(store, place, watched)).rejects.toMatchObject({ code });
      expect(await allUploads(store)).toEqual([]);
    },
  );

  test("a collection takes what is old, and gives an unfinished upload a day", async () => {
    const store = await open();
    await store.write("notes.txt", bodyOf("mine"));
    await upload(store, await orders());
    await store.removeFile(receiptOf((await upload(store, await large(Buffer.from("x")))).at));
    const uploads = await allUploads(store);
    const isWhole = (maxAgeMs: number, laterMs: number) =>
      expired(uploads, maxAgeMs, Date.now() + laterMs).map(({ receipt }) => Boolean(receipt));
    expect([isWhole(7 * DAY, 0), isWhole(0, 5000)]).toEqual([[], [true]]);
    expect(isWhole(7 * DAY, 2 * DAY)).toEqual([false]);
    for (const one of uploads) await removeUpload(store, one);
    expect(await allUploads(store)).toEqual([]);
    expect(await store.read("notes.txt", 0, 10)).toEqual(Buffer.from("mine"));
  });
}

function receiptOf(at: string): string {
  return path.posix.join(at, "../../receipt.json");
}
