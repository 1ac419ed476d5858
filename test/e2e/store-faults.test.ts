import fs from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execaSync } from "execa";

import type { RunRecord } from "../../harness/protocol/record.js";
import { DAMAGES, SIGNING_KEY, writesOf } from "../support/store/damages.js";
import { outcomesOf, runFaults } from "../support/store/faults.js";
import { copyFixture } from "../support/fixtures.js";
import { runHarness, writeFiles } from "../support/harness.js";

// Permissions do not bind root, so the disks are mounts that only the second run can see.
const PRIVATE_MOUNTS = ["unshare", "--map-root-user", "--mount"] as const;
const MOUNT_DISKS = `
  mount -t tmpfs -o size=128k tmpfs stores/F08 && cp -R seed/. stores/F08 &&
  mount --bind stores/F09 stores/F09 && mount -o remount,bind,ro stores/F09 && exec "$@"`;
const canMount = !execaSync(PRIVATE_MOUNTS[0], [...PRIVATE_MOUNTS.slice(1), "true"], {
  reject: false,
}).failed;

const NEWER = { "F12 entry": "manifest.json", "F12 store": "../../../harness-store.json" };

let project: string;
let first: RunRecord;
let second: RunRecord;
let third: RunRecord;
let debris: string[];
const newerBefore: Record<string, unknown> = {};

const storeOf = (name: string) => path.join(project, "stores", name);

function checkpoints(name: string, ...args: string[]) {
  const env = { HARNESS_STORE_KEY: SIGNING_KEY };
  return runHarness(["checkpoints", ...args, "--store", storeOf(name)], { cwd: project, env });
}

function snapshot(folder: string): Record<string, string> {
  const files = fs.readdirSync(folder, { recursive: true, withFileTypes: true });
  const paths = files.filter((it) => it.isFile()).map((it) => path.join(it.parentPath, it.name));
  return Object.fromEntries(paths.map((file) => [file, fs.readFileSync(file, "hex")]));
}

function warningsOf(report: RunRecord, name: string): string[] {
  return report.warnings.filter((warning) => warning.startsWith(`Checkpoint ${name} `));
}

beforeAll(async () => {
  project = await copyFixture("store-faults");
  const names = [...Object.keys(DAMAGES), ...Object.keys(NEWER)];
  await writeFiles(project, { "damages.txt": names.join("\n") });
  first = await runFaults(project, ["faults.DamageSuite"], { run: 1 });

  debris = writesOf(storeOf("F01"));
  for (const [name, { inflict }] of Object.entries(DAMAGES)) inflict(storeOf(name));
  for (const [name, file] of Object.entries(NEWER)) {
    const marked = path.join(writesOf(storeOf(name))[0] ?? "", file);
    const text = fs.readFileSync(marked, "utf8");
    fs.writeFileSync(marked, text.replaceAll('"formatVersion":1', '"formatVersion":2'));
    newerBefore[name] = snapshot(storeOf(name));
  }
  fs.cpSync(storeOf("F08"), path.join(project, "seed"), { recursive: true });
  const through = canMount ? [...PRIVATE_MOUNTS, "sh", "-c", MOUNT_DISKS, "sh"] : [];
  second = await runFaults(project, ["faults.DamageSuite"], { run: 2, through });

  third = await runFaults(project, ["faults.DamageSuite", "faults.RaceSuite"], { run: 3 });
}, 1_800_000);

test("F01 a killed write is invisible, blocks nobody, and is cleared by gc", async () => {
  expect(first.tests.at(-1)?.message).toContain("SIGKILL");
  expect(debris).toHaveLength(1);
  expect(fs.readdirSync(debris[0] ?? "")).toContain("lease.json");
  expect(outcomesOf(second, "F01")).toEqual(["miss"]);
  expect(outcomesOf(third, "F01")).toEqual(["hit"]);
  expect((await checkpoints("F01", "gc")).exitCode).toBe(0);
  expect(writesOf(storeOf("F01"))).toEqual([expect.not.stringContaining(debris[0] ?? "")]);
});

test.each(Object.entries(DAMAGES))("%s is a miss with a warning, then a hit", (name, damage) => {
  const outcomes = [first, second, third].map((report) => outcomesOf(report, name));
  expect(outcomes).toEqual([["miss"], ["miss"], ["hit"]]);
  expect(warningsOf(second, name)).toEqual([expect.stringMatching(damage.cause)]);
  expect(warningsOf(third, name)).toEqual([]);
  expect(writesOf(storeOf(name))).toHaveLength(damage.isKept ? 2 : 1);
});

test.each([
  ["F05 two writers of one key both get their rows", "F05", ["miss", "miss", "hit"]],
  ["F06 a clear between two actions recomputes", "F06 between two actions", Array(4).fill("miss")],
  ["F06 a clear during a read never gives fewer rows", "F06 during a read", ["miss", "miss"]],
  ["F07 gc and clear spare a live write", "F07 gc and clear", ["miss", "hit"]],
  ["F07 a write that lost a part is not published", "F07 a part removed", [/^bypass.*missing/]],
  ["F10 retried tasks publish one attempt each", "F10", ["miss", "hit"]],
  ["F13 an input edited during the write is a bypass", "F13", [/^bypass.*changed/, "miss"]],
  ["F14 a cancelled job publishes nothing", "F14 cancelled", ["miss"]],
  ["F14 take publishes the whole result", "F14 take", ["miss", "hit"]],
])("%s", (_, name, expected: (string | RegExp)[]) => {
  expect(outcomesOf(third, name)).toEqual(expected.map((it) => expect.stringMatching(it)));
});

test("F10 retried tasks give no warning", () => {
  expect(warningsOf(third, "F10")).toEqual([]);
});

(canMount ? describe : describe.skip)("on disks that need unprivileged mount namespaces", () => {
  test.each([
    ["F08", "full"],
    ["F09", "read-only"],
  ])("%s a %s store bypasses what is new and still hits what it has", (name, state) => {
    const reason = new RegExp(`the store \\S+${name} is ${state}`);
    expect(outcomesOf(second, name)).toEqual([expect.stringMatching(reason), "hit"]);
    expect(warningsOf(second, "new")).toContainEqual(expect.stringMatching(reason));
  });
});

test.each(Object.keys(NEWER))("%s of a newer version is bypassed and left alone", async (name) => {
  const bypass = [expect.stringMatching(/^bypass: .*format version 2.* reads version 1/)];
  expect([outcomesOf(second, name), outcomesOf(third, name)]).toEqual([bypass, bypass]);
  await checkpoints(name, "gc", "--max-size", "1B");
  await checkpoints(name, "clear");
  expect(snapshot(storeOf(name))).toEqual(newerBefore[name]);
});

test.each([
  ["gc", "F14 take", ["--max-size", "1B"]],
  ["clear", "F10", []],
])("F16 %s removes the entries, spares foreign files and follows no link", async (...given) => {
  const [command, name, flags] = given;
  const store = storeOf(name);
  const [write = ""] = writesOf(store);
  const outside = path.join(project, `outside-${command}`);
  fs.cpSync(path.dirname(write), outside, { recursive: true });
  fs.symlinkSync(outside, path.join(store, "entries", "e".repeat(64)));
  const foreign = { "notes.txt": "mine", [path.relative(store, `${write}/notes.txt`)]: "mine" };
  await writeFiles(store, foreign);
  const before = snapshot(outside);

  expect((await checkpoints(name, command, ...flags)).exitCode).toBe(0);
  expect(fs.readdirSync(write)).toEqual(["notes.txt"]);
  expect(fs.readFileSync(path.join(store, "notes.txt"), "utf8")).toBe("mine");
  expect(snapshot(outside)).toEqual(before);
});
