// The time from a command's start to its exit, after an edit to the code under test.
// Usage: edit-loop.js [rounds] [group...]
import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { workbench } from "../scripts/workbench.js";
import * as contenders from "./edit-loop/contenders.js";
import { chosen, harness, median, round } from "./support.js";

const [rounds = 5, ...named] = process.argv.slice(2);
/** Runs that are not timed: they fill caches and, where a JVM is kept, warm it. */
const UNTIMED = { cold: 2, warm: 5 };
/** Nobody edits faster. It also keeps one contender's tidying up out of the next one's time. */
const PAUSE_MS = 2_000;
const LOCAL = ["--master", "local[*]"];

const folder = await mkdtemp(path.join(os.tmpdir(), "harness-bench-"));
const { python, pythonPath } = await workbench();
Object.assign(process.env, {
  HARNESS_CLUSTER_DIR: path.join(folder, "cluster"),
  HARNESS_PYTHON: python.executable,
});
const ours = (language, warm, build, flags = LOCAL) =>
  contenders.ours(folder, language, { warm, build, flags });

/** Median seconds by name. The contenders take turns. */
async function race(field) {
  const entries = Object.entries(field);
  const times = new Map(entries.map(([name]) => [name, []]));
  const once = async ({ edit, run }) => {
    await edit?.();
    await sleep(PAUSE_MS);
    const start = process.hrtime.bigint();
    await run();
    return Number(process.hrtime.bigint() - start) / 1e9;
  };
  try {
    for (const [, one] of entries) {
      for (let left = one.isWarm ? UNTIMED.warm : UNTIMED.cold; left > 0; left--) await once(one);
    }
    for (let left = Number(rounds); left > 0; left--) {
      for (const [name, one] of entries) times.get(name).push(await once(one));
    }
  } finally {
    for (const [, one] of entries) await one.end?.();
  }
  for (const [name, all] of times) console.error(`${name}: ${all.map(round).join(", ")} s`);
  return Object.fromEntries([...times].map(([name, all]) => [name, median(all)]));
}

/** Each gives rows: the case, our time, the rival, its time, and the least ratio of its to ours. */
const GROUPS = {
  async python() {
    const env = { PYTHONPATH: pythonPath, PYSPARK_PYTHON: python.executable };
    const { warm, cold, pytest } = await race({
      warm: await ours("python", true),
      cold: await ours("python", false),
      pytest: await contenders.pytest(folder, { executable: python.executable, env }),
    });
    return [
      ["PySpark, warm", warm, "pytest", pytest, 8],
      ["PySpark, cold", cold, "pytest", pytest, 1],
    ];
  },
  async scala() {
    const { warm, cold } = await race({
      warm: await ours("scala", true),
      cold: await ours("scala", false),
    });
    return [["Scala, warm", warm, "our cold run", cold, 10]];
  },
  async maven() {
    const { warm, mvn } = await race({
      warm: await ours("scala", true, "maven"),
      mvn: await contenders.maven(folder),
    });
    return [["Scala with Maven, warm", warm, "mvn test", mvn, 10]];
  },
  async sbt() {
    const { warm, sbt, turbo } = await race({
      warm: await ours("scala", true, "sbt"),
      sbt: await contenders.sbtShell(folder),
      turbo: await contenders.sbtShell(folder, "ThisBuild / turbo := true"),
    });
    return [
      ["Scala with sbt, warm", warm, "testQuick in sbt's shell", sbt, 2],
      ["Scala with sbt, warm", warm, "the same with turbo", turbo, 2],
    ];
  },
  async cluster() {
    await harness(["cluster", "up", "--native"], { cwd: folder });
    try {
      // One after the other, because a cold run takes the warm driver's cores.
      const { cold } = await race({ cold: await ours("scala", false, undefined, []) });
      const { warm } = await race({ warm: await ours("scala", true, undefined, []) });
      return [["Scala on the cluster, warm", warm, "our cold run", cold, 8]];
    } finally {
      await harness(["cluster", "down"], { cwd: folder });
    }
  },
  async unaffected() {
    const { pyspark, scala, version } = await race({
      pyspark: await contenders.unaffected(folder, "python"),
      scala: await contenders.unaffected(folder, "scala"),
      version: contenders.version(),
    });
    return [
      ["PySpark, nothing affected", pyspark, "harness --version", version, 1 / 3],
      ["Scala, nothing affected", scala, "harness --version", version, 1 / 3],
    ];
  },
};

try {
  const rows = [];
  for (const [, group] of chosen(GROUPS, named)) rows.push(...(await group()));
  console.table(
    rows.map(([name, own, rival, theirs, least]) => ({
      case: name,
      "ours, s": round(own),
      against: rival,
      "theirs, s": round(theirs),
      "theirs ÷ ours": round(theirs / own),
      "at least": round(least),
      met: theirs / own >= least,
    })),
  );
} finally {
  await rm(folder, { recursive: true, force: true });
}
