// Whether one warm driver stays the same size and speed over many runs, each after an edit.
// Usage: endurance.js [runs] [language...]
import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";

import { workbench } from "../scripts/workbench.js";
import * as contenders from "./edit-loop/contenders.js";
import { median, round, timed } from "./support.js";

const [runs = 500, ...named] = process.argv.slice(2);
const BLOCKS = 10;
/**
 * Heap and Spark's thread pools rise and fall with the collector, and a leak lifts their floor. So
 * the least of some late blocks is held against that of some early ones. The first block is left
 * out, since classes still load and caches still fill.
 */
const COMPARED_BLOCKS = 3;
const MOST_GROWTH = 1.5;
const megabytes = (bytes) => bytes / 1024 ** 2;

const folder = await mkdtemp(path.join(os.tmpdir(), "harness-bench-"));
process.env.HARNESS_PYTHON = (await workbench()).python.executable;

async function block(contender, length) {
  const times = [];
  const reasons = [];
  for (let left = length; left > 0; left--) {
    await contender.edit();
    const start = process.hrtime.bigint();
    const { drivers } = await contender.run();
    times.push(Number(process.hrtime.bigint() - start) / 1e9);
    reasons.push(...drivers.filter((one) => one.start !== "reused").map((one) => one.reason));
  }
  const kept = (await timed(["driver", "status"], { cwd: contender.folder })).json.drivers;
  const silent = kept.find((one) => one.state !== "idle");
  if (silent) throw new Error(`The ${silent.role} is ${silent.state}, so it gave no figures.`);
  const sizes = kept.flatMap((one) => [
    [`${one.role} heap, MB`, megabytes(one.heapBytes)],
    [`${one.role} classes, MB`, megabytes(one.metaspaceBytes)],
    [`${one.role} threads`, one.threads],
  ]);
  for (const reason of reasons.filter(Boolean)) console.error(`Restarted: ${reason}`);
  const figures = [["run, s", median(times)], ...sizes, ["starts", reasons.length]];
  return Object.fromEntries(figures.map(([name, value]) => [name, round(value)]));
}

try {
  for (const language of named.length > 0 ? named : ["scala", "python"]) {
    const flags = ["--master", "local[*]"];
    const contender = await contenders.ours(folder, language, { warm: true, flags });
    const length = Math.ceil(Number(runs) / BLOCKS);
    const rows = {};
    try {
      for (let done = 1; done <= BLOCKS; done++) {
        const name = `${language}, ${done * length} runs`;
        rows[name] = await block(contender, length);
        console.error(name, JSON.stringify(rows[name]));
      }
    } finally {
      await contender.end();
    }
    console.table(rows);
    const blocks = Object.values(rows).slice(1);
    const floor = (some, name) => Math.min(...some.map((one) => one[name]));
    const [early, late] = [blocks.slice(0, COMPARED_BLOCKS), blocks.slice(-COMPARED_BLOCKS)];
    const growth = Object.keys(blocks[0])
      .filter((name) => name !== "starts")
      .map((name) => [name, floor(late, name) / floor(early, name)]);
    console.table(
      growth.map(([name, ratio]) => ({
        figure: name,
        "late ÷ early": round(ratio),
        "at most": MOST_GROWTH,
        met: ratio <= MOST_GROWTH,
      })),
    );
  }
} finally {
  await rm(folder, { recursive: true, force: true });
}
