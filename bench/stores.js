// How the time of `checkpoints list` and `gc` grows with the count of entries, on each kind of store.
import { createHash } from "node:crypto";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import { concurrently } from "../dist/store/concurrently.js";
import { bodyOf, connectStore } from "../dist/store/index.js";
import { here, round, timed } from "./support.js";

const LARGE = Number(process.argv[2] ?? 5000);
const SMALL = Math.ceil(LARGE / 10);
const FILLERS = 5;
const SAMPLE = "../test/vectors/store/entries/1111111111111111/1798169559002-f777bc191354990a/";

const sha256 = (text) => createHash("sha256").update(text).digest("hex");
const folder = await mkdtemp(path.join(os.tmpdir(), "harness-bench-"));
const env = {
  HARNESS_CLUSTER_DIR: path.join(folder, "cluster"),
  AWS_EC2_METADATA_DISABLED: "true",
};

async function harness(...args) {
  const { json, seconds } = await timed(args, { env, cwd: folder });
  return { ...json, seconds };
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

async function fill(uri, count) {
  const store = await connectStore({ store: uri, conf: {} }, env);
  const files = await filesOf(count);
  // HDFS spends most of a small write waiting, so filling takes more lanes than the commands do.
  const shares = Array.from({ length: FILLERS }, (_, own) =>
    files.filter((_, at) => at % FILLERS === own),
  );
  const write = ([name, bytes]) => store.write(name, bodyOf(bytes));
  await Promise.all(shares.map((share) => concurrently(share, write)));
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
      process.stderr.write(`Filling ${store}\n`);
      await fill(store, count);
      const listed = await harness("checkpoints", "list", "--store", store);
      const collected = await harness("checkpoints", "gc", "--max-size", "0", "--store", store);
      const whole = listed.entries.filter(({ state }) => state === "whole");
      if (whole.length !== count || collected.removed.length !== count) {
        throw new Error(`${store} did not give its ${count} entries.`);
      }
      process.stderr.write(`  list ${round(listed.seconds)} s, gc ${round(collected.seconds)} s\n`);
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
