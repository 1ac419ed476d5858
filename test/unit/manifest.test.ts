import { describe, expect, test } from "@jest/globals";

import { parseManifest } from "../../harness/protocol/manifest.js";
import { draftEntry, manifestBytes } from "../support/store/entries.js";

const entry = draftEntry({ name: "zażółć\n名" });
const [part] = entry.parts;

describe("a manifest", () => {
  test("gives back its entry", () => {
    expect(parseManifest(manifestBytes(entry), entry)).toEqual({
      state: "whole",
      entry,
      signed: false,
    });
  });

  test("is damaged when cut anywhere before its closing brace", () => {
    const bytes = manifestBytes(entry);
    const states = new Set<string>();
    for (let end = 0; end < bytes.length - 1; end++) {
      states.add(parseManifest(bytes.subarray(0, end), entry).state);
    }
    expect([...states]).toEqual(["damaged"]);
  });

  test("is neither whole nor newer after any one bit is flipped", () => {
    const bytes = manifestBytes(entry, "secret");
    const states = new Set<string>();
    for (let bit = 0; bit < bytes.length * 8; bit++) {
      const flipped = Buffer.from(bytes);
      flipped[bit >> 3]! ^= 1 << (bit & 7);
      states.add(parseManifest(flipped, entry, "secret").state);
    }
    expect([...states].sort()).toEqual(["damaged", "untrusted"]);
  });

  test.each([
    ["in three lines", manifestBytes({ ...entry, formatVersion: 2 }, undefined, 2), 2],
    ["in another layout", Buffer.from('{\n  "formatVersion": 12,\n  "blocks": []\n}'), 12],
  ])("of a later version %s is newer", (_, bytes, version) => {
    expect(parseManifest(bytes, entry)).toEqual({ state: "newer", version });
  });

  test.each<[string, unknown, RegExp]>([
    ["is not an object", [1], /no valid entry/],
    ["is null", null, /no valid entry/],
    ["lacks its parts", { ...entry, parts: undefined }, /no valid "parts"/],
    ["has a negative size", { ...entry, bytes: -1 }, /no valid "bytes"/],
    ["names a file elsewhere", { ...entry, parts: [{ ...part, file: "../x" }] }, /parts.0.file/],
    ["skips a partition", { ...entry, parts: [{ ...part, partition: 1 }] }, /per partition/],
    ["has rows in no file", { ...entry, parts: [{ ...part, file: null }] }, /in no file/],
    ["was copied from another key", { ...entry, key: "f".repeat(64) }, /another entry/],
    ["was copied from another write", draftEntry({ key: entry.key }), /another entry/],
  ])("is damaged when its entry %s", (_, content, reason) => {
    expect(parseManifest(manifestBytes(content), entry)).toEqual({
      state: "damaged",
      reason: expect.stringMatching(reason),
    });
  });

  test.each([
    ["clé", "clé", "whole"],
    ["clé", undefined, "whole"],
    ["clé", "other", "untrusted"],
    [undefined, "clé", "untrusted"],
  ])("signed with %s and read with %s is %s", (writer, reader, state) => {
    expect(parseManifest(manifestBytes(entry, writer), entry, reader).state).toBe(state);
  });
});
