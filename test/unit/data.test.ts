import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { describe, expect, test } from "@jest/globals";

import { chooseMaster } from "../../harness/driver/master.js";
import type { Program } from "../../harness/driver/spec.js";
import { dataStoreOf } from "../../harness/driver/fitting/data-store.js";
import { dataPlaces, withData } from "../../harness/driver/fitting/data.js";
import { resolveSettings, type Flags } from "../../harness/project/settings/index.js";
import type { Entry } from "../../harness/protocol/manifest.js";
import { compareEntries, describeChange } from "../../harness/store/changes.js";
import { openStore, readSource } from "../../harness/store/index.js";
import { makeProject, runHarness } from "../support/harness.js";
import { schemaErrors } from "../support/records.js";
import { watchedSetup } from "../support/setup.js";
import { testUploads } from "../support/store/uploads.js";

const ENV = { HARNESS_CLUSTER_DIR: "/no-cluster", HADOOP_USER_NAME: "ann" };
const CLUSTER = "spark://127.0.0.1:1";
const PROGRAM = { code: [], jars: [] } as unknown as Program;

describe("uploads to a shared folder", () => {
  testUploads(async () => openStore(await makeProject()));
});

async function fit(project: string, flags: Flags) {
  const { setup, warnings } = watchedSetup(ENV);
  const settings = await resolveSettings(flags, {}, project);
  const target = { settings, site: {}, master: chooseMaster(settings, ENV), program: PROGRAM };
  return { ...(await withData(setup, target)), warnings };
}

function editInPlace(file: string, content: string): void {
  fs.writeFileSync(file, content);
  fs.utimesSync(file, 1000, 1000);
}

test("a settled file is read once, and again after an edit that keeps its size and time", async () => {
  const project = await makeProject();
  const file = path.join(project, "book.txt");
  async function read() {
    const { setup, activities } = watchedSetup();
    const { digest } = await readSource(setup, project, file);
    return { digest, wasRead: activities.length > 0 };
  }
  editInPlace(file, "one");
  const { digest } = await read();
  await sleep(2100);
  // The first reading came within a clock tick of the edit, so it was not remembered.
  expect([await read(), await read()]).toEqual([
    { digest, wasRead: true },
    { digest, wasRead: false },
  ]);
  editInPlace(file, "two");
  expect((await read()).digest).not.toBe(digest);
});

test("a folder that is linked twice counts twice, and a circle is an error", async () => {
  const project = await makeProject({ "in/a/x.txt": "x" });
  const read = () => readSource(watchedSetup().setup, project, path.join(project, "in"));
  fs.symlinkSync("a", path.join(project, "in/b"));
  expect((await read()).files.map((file) => file.path)).toEqual(["in/a/x.txt", "in/b/x.txt"]);
  fs.symlinkSync("..", path.join(project, "in/a/up"));
  await expect(read()).rejects.toThrow(/up links to a folder that holds it/);
});

test("on embedded Spark a name is the local path, and one in capitals is also a variable", async () => {
  const config = '{ "data": { "TEXT_FILE": "a.txt", "orders": "a.txt" } }';
  const project = await makeProject({ "a.txt": "a", "harness.config.json": config });
  const { program } = await fit(project, { data: "orders=hdfs://host/orders" });
  expect(program.env).toEqual({
    TEXT_FILE: `${project}/a.txt`,
    HARNESS_DATA: `TEXT_FILE=${project}/a.txt\norders=hdfs://host/orders`,
  });
});

test("a cluster with no known store gets the local path, and a warning", async () => {
  const project = await makeProject({ "a.txt": "a" });
  expect(await fit(project, { master: CLUSTER, data: "a=a.txt" })).toMatchObject({
    program: { env: { HARNESS_DATA: `a=${project}/a.txt` } },
    warnings: [expect.stringContaining("--data-store")],
  });
});

test("the data commands list and remove what a run uploaded", async () => {
  const [project, dataStore] = [await makeProject({ "a.txt": "abc" }), await makeProject()];
  const { settings, program } = await fit(project, { master: CLUSTER, data: "a=a.txt", dataStore });
  const [copy = ""] = dataPlaces(program);
  expect(settings.data).toEqual({ a: `${project}/a.txt` });
  const data = async (...args: string[]) =>
    (await runHarness(["data", ...args, "--data-store", dataStore], { cwd: project })).stdout;
  expect(await data("list")).toMatch(/^NAME +SIZE +USED\na\.txt +3 B +just now\n\n1 upload/);
  const wouldGo: unknown = JSON.parse(await data("gc", "--max-age", "0", "--dry-run", "--json"));
  expect(wouldGo).toMatchObject({ dryRun: true, uploads: [], removed: [{ name: "a.txt" }] });
  expect(schemaErrors(wouldGo, "data")).toEqual([]);
  expect(await data("gc")).toMatch(/^Removed 0 uploads .* kept 1 upload/);
  expect(fs.readFileSync(copy, "utf8")).toBe("abc");
  expect(await data("gc", "--max-age", "0")).toMatch(/Removed 1 upload .* kept 0 uploads/);
  expect(fs.existsSync(copy)).toBe(false);
});

test.each([
  [{ data: "a=none.txt" }, /"a", .*none\.txt, does not exist/],
  [{ data: "a" }, /--data must be NAME=PATH/],
  [{ data: "a b=x" }, /names of letters/],
  [{ data: "PATH=x" }, /cannot use the name "PATH"/],
  [{ data: "a=.", master: CLUSTER, dataStore: "uploads" }, /holds the data store/],
  [{ data: "a=.", master: CLUSTER, dataStore: "gs://b/x" }, /gs:\/\/ store .* --data-store/],
])("%j is wrong usage", async (flags, message) => {
  await expect(fit(await makeProject(), flags)).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(message),
  });
});

test.each([
  [{ dataStore: "/mnt/d", store: "s3a://b/c" }, "hdfs://nn", "/mnt/d"],
  [{ store: "s3a://b/c/" }, "hdfs://nn", "s3a://b/c/data"],
  [{ store: "/local" }, "hdfs://nn:8020/", "hdfs://nn:8020/user/ann/harness/data"],
  [{ store: "/local" }, "file:///", undefined],
])("with %j and the default file system %s, data goes to %s", async (settings, files, store) => {
  const conf = { "spark.hadoop.fs.defaultFS": files };
  expect(await dataStoreOf(ENV, settings, CLUSTER, conf)).toBe(store);
});

test("a miss after an edit of declared data names only the edited file", () => {
  const entry = (upload: string, digests: Record<string, string>) => {
    const place = `hdfs://nn/data/uploads-v1/${upload}/1798218475788-ab12/content/orders`;
    const files = Object.entries(digests);
    const components = files.map(([file, digest]) => ({
      kind: "input",
      name: `${place}/${file}`,
      digest,
    }));
    return { components } as Entry;
  };
  const changes = compareEntries(entry("f1", { a: "1", b: "2" }), entry("e2", { a: "1", b: "3" }));
  expect(changes.map(describeChange)).toEqual(["input orders/b changed"]);
});
