import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

import { describe, expect, jest, test } from "@jest/globals";

import {
  canOpenStore,
  collectGarbage,
  missExplainer,
  openStore,
  type Store,
} from "../../harness/store/index.js";
import { makeProject } from "../support/harness.js";
import {
  component,
  DAY,
  draftEntry,
  manifestBytes,
  MINUTE,
  putEntry,
  putFolder,
  type Draft,
} from "../support/store/entries.js";

const PART = "part-00000-1.kryo";
const EVERYTHING = { maxBytes: 0, maxAgeMs: 0 };

function lease(pid: number, formatVersion = 1): string {
  return JSON.stringify({ formatVersion, host: os.hostname(), pid });
}

function contents(folder: string): string[] {
  return fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
}

describe("openStore", () => {
  test.each(["/a b/c", "file:///a%20b/c", "file:/a b/c/"])("takes %s for a folder", (uri) => {
    expect(openStore(uri).location).toBe("/a b/c");
  });

  test("refuses another scheme without repeating its password", () => {
    const uri = "s3a://id:hunter2@bucket/store";
    expect(canOpenStore(uri)).toBe(false);
    expect(() => openStore(uri)).toThrow(/^(?![^]*hunter2).*s3a:\/\/.*--store/);
  });
});

describe("collectGarbage", () => {
  test("finds nothing in a store that does not exist, and does not make it", async () => {
    const store = path.join(await makeProject(), "none");
    expect((await collectGarbage(openStore(store), EVERYTHING)).removed).toEqual([]);
    expect(fs.existsSync(store)).toBe(false);
  });

  test("counts a hit as a use", async () => {
    const store = await makeProject();
    const [hit, idle] = [putEntry(store, { ageMs: 9 * DAY }), putEntry(store, { ageMs: 8 * DAY })];
    putFolder(store, hit, { used: "" });
    await collectGarbage(openStore(store), { maxAgeMs: 7 * DAY });
    expect(fs.readdirSync(path.join(store, "entries"))).toEqual([hit.key]);
    expect(fs.existsSync(idle.folder)).toBe(false);
  });

  test("removes a dead writer's files at once and spares a living one's", async () => {
    const store = await makeProject();
    const dead = spawnSync(process.execPath, ["--version"]).pid;
    const folders = [
      { [PART]: "x", "lease.json": lease(dead) },
      { [PART]: "x", "lease.json": lease(process.pid) },
      { [PART]: "x", "lease.json": lease(process.pid), "manifest.json": '{"formatVersion":1,"s' },
    ].map((files) => putFolder(store, draftEntry(), files as Record<string, string>));
    await collectGarbage(openStore(store), EVERYTHING);
    expect(folders.map((folder) => fs.existsSync(folder))).toEqual([false, true, true]);
  });

  test("spares a write that is published while gc looks at it", async () => {
    const folder = await makeProject();
    const entry = draftEntry();
    const dead = spawnSync(process.execPath, ["--version"]).pid;
    const write = putFolder(folder, entry, { [PART]: "x", "lease.json": lease(dead) });
    const store = openStore(folder);
    const read = store.read.bind(store);
    jest.spyOn(store, "read").mockImplementation((...args) => {
      fs.writeFileSync(path.join(write, "manifest.json"), manifestBytes(entry));
      return read(...args);
    });
    await collectGarbage(store, {});
    expect(contents(write)).toEqual(["lease.json", "manifest.json", PART]);
  });

  test("keeps an older write when the newer one's manifest is damaged", async () => {
    const store = await makeProject();
    const older = putEntry(store, { ageMs: DAY });
    const newer = putEntry(store, { key: older.key });
    fs.truncateSync(path.join(newer.folder, "manifest.json"), 200);
    await collectGarbage(openStore(store), {});
    expect(fs.readdirSync(path.dirname(older.folder))).toEqual([older.writeId]);
  });

  test("leaves entries, writers and stores of a newer format alone", async () => {
    const store = await makeProject();
    const manifest = manifestBytes({ formatVersion: 2 }, undefined, 2);
    putFolder(store, draftEntry(), { [PART]: "x", "manifest.json": manifest }, DAY);
    putFolder(store, draftEntry(), { [PART]: "x", "lease.json": lease(1, 2) }, 2 * DAY);
    const newerStore = await makeProject({ "harness-store.json": '{"formatVersion":2}' });
    putEntry(newerStore, { ageMs: DAY });
    for (const folder of [store, newerStore]) {
      const before = contents(folder);
      await collectGarbage(openStore(folder), EVERYTHING);
      expect(contents(folder)).toEqual(before);
    }
  });

  test("removes only its own files and follows no link", async () => {
    const outside = await makeProject({ "keep.txt": "mine" });
    const target = putEntry(outside, { ageMs: DAY });
    const store = await makeProject({ "notes.txt": "", "entries/photos/manifest.json": "" });
    const entry = putEntry(store, { ageMs: DAY });
    fs.writeFileSync(path.join(entry.folder, "notes.txt"), "");
    fs.symlinkSync(path.join(outside, "keep.txt"), path.join(entry.folder, PART));
    fs.symlinkSync(target.folder, path.join(store, "entries", entry.key, target.writeId));
    fs.symlinkSync(path.dirname(target.folder), path.join(store, "entries", target.key));
    const linked = await makeProject();
    fs.symlinkSync(path.join(outside, "entries"), path.join(linked, "entries"));
    const before = contents(outside);

    await collectGarbage(openStore(store), EVERYTHING);
    await collectGarbage(openStore(linked), EVERYTHING);

    expect(contents(outside)).toEqual(before);
    expect(contents(entry.folder)).toEqual(["notes.txt", PART]);
    expect(fs.readdirSync(path.join(store, "entries"))).toHaveLength(3);
    expect(fs.existsSync(path.join(store, "entries/photos/manifest.json"))).toBe(true);
  });

  test("costs two listings and one short read per entry, of 5,000", async () => {
    const folder = await makeProject();
    const components = Array.from({ length: 20 }, (_, i) =>
      component("code", `f${i}`, "0".repeat(64)),
    );
    for (let i = 0; i < 5000; i++) putEntry(folder, { components, ageMs: i * MINUTE });
    const store = openStore(folder);
    const [list, read] = [jest.spyOn(store, "list"), jest.spyOn(store, "read")];
    const { removed, kept } = await collectGarbage(store, { maxAgeMs: 4989.9 * MINUTE });
    expect(removed.length).toBeGreaterThanOrEqual(10);
    expect(kept.length).toBeGreaterThan(4980);
    expect(list.mock.calls.length).toBeLessThan(2 * 5000 + 10);
    expect(read.mock.calls.map(([, , length]) => length)).toEqual(Array(5000).fill(1024));
  });
});

describe("explaining a miss", () => {
  const explainMiss = (from: Store, key: string) => missExplainer(from, Infinity)(key);
  const clean = (digest: string) =>
    component("code", "Parse.clean", digest, { site: "Parse.scala:14" });
  const step = (digest: string) => component("step", "step 2 (map)", digest);
  const input = (name: string, digest = "1") => component("input", name, digest);
  const zone = (shown: string) => component("setting", "timeZone", shown, { shown });
  const of = (...components: Draft["components"] & object): Draft => ({ components });

  test.each<[string, Draft[], Draft, string | undefined]>([
    ["has nothing to say in an empty store", [], of(clean("1")), undefined],
    [
      "names the method and line, not the step that calls it",
      [of(step("1"), clean("1"))],
      of(step("2"), clean("2")),
      "Parse.clean changed (Parse.scala:14)",
    ],
    [
      "names a step if nothing else changed",
      [of(step("1"))],
      of(step("2")),
      "step 2 (map) changed",
    ],
    [
      "gives a setting's values",
      [of(zone("UTC"))],
      of(zone("Asia/Tokyo")),
      "setting timeZone changed from UTC to Asia/Tokyo",
    ],
    [
      "tells edits first and counts the rest",
      [of(input("a"), input("b"))],
      of(input("c"), input("b", "2")),
      "input b changed; input c is new; and 1 more",
    ],
    [
      "passes over code whose step only moved",
      [of(component("code", "closure for step 2", "1"))],
      of(
        component("code", "closure for step 2", "2"),
        component("code", "closure for step 3", "1"),
      ),
      "closure for step 2 is new",
    ],
    [
      "puts an input before code that is no longer reached",
      [of(clean("1"))],
      of(input("a")),
      "input a is new; Parse.clean is gone (Parse.scala:14)",
    ],
    [
      "blames the hash alone when it differs",
      [{ ...of(clean("1")), hash: "md5" }],
      of(clean("2")),
      "option hash changed from md5 to sha256",
    ],
    [
      "prefers an entry of the same name to a closer one",
      [of(clean("1"), input("a")), { ...of(clean("2"), input("a", "3")), name: "other" }],
      of(clean("2"), input("a", "2")),
      "Parse.clean changed (Parse.scala:14); input a changed",
    ],
    [
      "prefers the closest of the same name to the latest",
      [of(clean("2"), input("a")), of(clean("1"), input("a"))],
      of(clean("2"), input("a", "2")),
      "input a changed",
    ],
    [
      "follows a rename",
      [{ ...of(clean("1"), input("a")), name: "old" }],
      of(clean("1"), input("a", "2")),
      'since "old": input a changed',
    ],
    [
      "ignores an entry that shares only settings",
      [{ ...of(zone("UTC"), input("a")), name: "other" }],
      of(zone("UTC"), input("b")),
      undefined,
    ],
  ])("%s", async (_, earlier, missed, expected) => {
    const store = await makeProject();
    earlier.forEach((draft, i) => putEntry(store, { ...draft, ageMs: DAY - i * MINUTE }));
    expect(await explainMiss(openStore(store), putEntry(store, missed).key)).toBe(expected);
  });

  test("does not take the entries of one run for versions of each other", async () => {
    const store = await makeProject();
    const explain = missExplainer(openStore(store), Date.now() - MINUTE);
    putEntry(store, of(clean("1")));
    expect(await explain(putEntry(store, of(clean("2"))).key)).toBeUndefined();
  });

  test("believes neither a damaged nor an unsigned entry", async () => {
    const store = await makeProject();
    putEntry(store, { ...of(clean("1")), ageMs: DAY });
    putFolder(store, draftEntry({ ageMs: DAY }), { "manifest.json": "\0\n[\n" });
    const { key } = putEntry(store, { ...of(clean("2")), signingKey: "k" });
    expect(await explainMiss(openStore(store, "k"), key)).toBeUndefined();
    expect(await explainMiss(openStore(store, ""), key)).toMatch(/Parse.clean changed/);
  });
});
