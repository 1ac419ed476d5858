// How the time of `checkpoints list` and `gc` grows with the count of entries, on each kind of store.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

import { PutObjectCommand } from "@aws-sdk/client-s3";
import { execa } from "execa";

import { clusterStoreSettings } from "../dist/project/cluster.js";
import { concurrently } from "../dist/store/concurrently.js";
import { s3Client } from "../dist/store/s3-client.js";
import { round } from "./support.js";

const LARGE = Number(process.argv[2] ?? 5000);
const SMALL = LARGE / 10;
const SAMPLE = "../test/vectors/store/entries/1111111111111111/1798169559002-f777bc191354990a/";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const folder = await mkdtemp(path.join(os.tmpdir(), "harness-bench-"));
const env = {
  HARNESS_CLUSTER_DIR: path.join(folder, "cluster"),
  AWS_EC2_METADATA_DISABLED: "true",
};

async function harness(...args) {
  const command = [here("../bin/harness.js"), ...args, "--json"];
  const { stdout, durationMs } = await execa(process.execPath, command, { env, cwd: folder });
  return { ...JSON.parse(stdout), seconds: durationMs / 1000 };
}

/** Copies of one real entry, each under a key of its own. */
async function filesOf(count) {
  const { entry } = JSON.parse(await readFile(here(`${SAMPLE}manifest.json`), "utf8"));
  const [{ file }] = entry.parts;
  const part = await readFile(here(SAMPLE + file));
  return Array.from({ length: count }, (_, index) => sha256(String(index))).flatMap((key) => {
    const body = JSON.stringify({ ...entry, key });
    const manifest = `{"formatVersion":1,"sha256":"${sha256(body)}","hmac":null,"entry":\n${body}\n}\n`;
    const write = `entries/${key}/${entry.writeId}`;
    return [
      [`${write}/${file}`, part],
      [`${write}/manifest.json`, manifest],
    ];
  });
}

function writerFor(store, cluster) {
  if (path.isAbsolute(store)) {
    return async ([name, bytes]) => {
      await mkdir(path.dirname(path.join(store, name)), { recursive: true });
      await writeFile(path.join(store, name), bytes);
    };
  }
  const { protocol, host, pathname } = new URL(store);
  if (protocol === "s3a:") {
    const client = s3Client(host, clusterStoreSettings(env, store));
    return ([name, Body]) =>
      client.send(
        new PutObjectCommand({ Bucket: host, Key: `${pathname.slice(1)}/${name}`, Body }),
      );
  }
  const query = `op=CREATE&replication=1&user.name=${os.userInfo().username}`;
  return async ([name, body]) => {
    const url = `${cluster.ui.hdfs}/webhdfs/v1${pathname}/${name}?${query}`;
    await put((await put(url, "")).location, body);
  };
}

/** `fetch` cannot take the "100 Continue" that a datanode sends unasked. */
async function put(url, body) {
  const [response] = await once(http.request(url, { method: "PUT" }).end(body), "response");
  const answer = await text(response);
  if (response.statusCode >= 400) throw new Error(answer);
  return response.headers;
}

try {
  const cluster = await harness("cluster", "up", "--native", "--ceph", "--workers", "1");
  const rows = [];
  for (const [kind, root] of Object.entries({
    local: path.join(folder, "local"),
    ...cluster.stores,
  })) {
    const seconds = { list: [], gc: [] };
    // The large store goes first: a service that is still warming up must not flatter the ratio.
    for (const count of [LARGE, SMALL]) {
      const store = `${root}-${count}`;
      await concurrently(await filesOf(count), writerFor(store, cluster));
      const listed = await harness("checkpoints", "list", "--store", store);
      const collected = await harness("checkpoints", "gc", "--max-size", "0", "--store", store);
      const whole = listed.entries.filter(({ state }) => state === "whole");
      if (whole.length !== count || collected.removed.length !== count) {
        throw new Error(`${store} did not give its ${count} entries.`);
      }
      seconds.list.push(listed.seconds);
      seconds.gc.push(collected.seconds);
    }
    for (const [command, [large, small]] of Object.entries(seconds)) {
      const times = { [`${SMALL} (s)`]: round(small), [`${LARGE} (s)`]: round(large) };
      rows.push({ store: kind, command, ...times, "× for 10× entries": round(large / small) });
    }
  }
  console.table(rows);
} finally {
  await harness("cluster", "down");
  await rm(folder, { recursive: true, force: true });
}
