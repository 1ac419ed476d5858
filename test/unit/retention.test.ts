import { describe, expect, test } from "@jest/globals";

import {
  isWriterAlive,
  planRemovals,
  type Candidate,
  type RetentionPolicy,
  type WriterSigns,
} from "../../harness/store/retention.js";
import { DAY, MINUTE } from "../support/store/entries.js";

/** "a2" is the second write of key "a". */
function write(id: string, idleMs: number, more: Partial<Candidate> = {}): Candidate {
  return { key: id[0]!, writeId: id, condition: "published", bytes: 10, usedMs: -idleMs, ...more };
}

describe("gc", () => {
  test.each<[string, Candidate[], RetentionPolicy, string[]]>([
    ["keeps everything when there is no limit", [write("a1", 999 * DAY)], {}, []],
    ["keeps a store that is exactly full", [write("a1", 1), write("b1", 2)], { maxBytes: 20 }, []],
    [
      "removes the least recently used until the rest fits",
      [write("a1", 2), write("b1", 3), write("c1", 1)],
      { maxBytes: 15 },
      ["b1 size", "a1 size"],
    ],
    [
      "removes an entry that could never fit before any other",
      [write("a1", 9), write("b1", 1, { bytes: 99 })],
      { maxBytes: 50 },
      ["b1 size"],
    ],
    [
      "counts what age removed before it looks at size",
      [write("a1", 8 * DAY), write("b1", 6 * DAY), write("c1", 0)],
      { maxAgeMs: 7 * DAY, maxBytes: 20 },
      ["a1 age"],
    ],
    [
      "spares the given keys from age and size",
      [write("a1", 9), write("b1", 1)],
      { maxAgeMs: 5, maxBytes: 0, spare: ["a"] },
      ["b1 size"],
    ],
    [
      "removes a replaced write once it has been idle for ten minutes",
      [write("a1", 11 * MINUTE), write("a2", 9 * MINUTE), write("a3", DAY)],
      { spare: ["a"] },
      ["a1 superseded"],
    ],
    [
      "keeps a write whose successors are unusable",
      [
        write("a1", DAY),
        write("a2", DAY, { condition: "damaged" }),
        write("a3", DAY, { condition: "untrusted" }),
        write("a4", DAY, { condition: "abandoned" }),
        write("a5", DAY, { condition: "writing" }),
      ],
      {},
      ["a2 damaged", "a4 abandoned"],
    ],
    [
      "never removes what is being written or is of a newer format",
      [write("a1", DAY, { condition: "writing" }), write("b1", DAY, { condition: "newer" })],
      { maxAgeMs: 0, maxBytes: 0 },
      [],
    ],
  ])("%s", (_, writes, policy, expected) => {
    const plan = planRemovals(writes, policy, 0);
    expect(plan.map(({ write, cause }) => `${write.writeId} ${cause}`)).toEqual(expected);
  });
});

describe("a writer", () => {
  const machine = { host: "here", isRunning: (pid: number) => pid === 1 };
  const leased = (host: string, pid: number, idleMs: number): WriterSigns => ({
    idleMs,
    lease: { holder: { host, pid }, idleMs },
  });

  test.each<[string, WriterSigns, boolean]>([
    ["on this machine lives as long as its process", leased("here", 1, 60 * MINUTE), true],
    ["on this machine dies with its process", leased("here", 2, 0), false],
    ["is not a later process with its pid", leased("here", 1, 2 * DAY), false],
    ["elsewhere lives while it renews its lease", leased("there", 2, 9 * MINUTE), true],
    ["elsewhere is dead after ten silent minutes", leased("there", 1, 11 * MINUTE), false],
    [
      "lives while it writes its lease",
      { idleMs: 0, lease: { holder: undefined, idleMs: 0 } },
      true,
    ],
    ["has a minute to take its lease", { idleMs: 50_000 }, true],
    ["with no lease after a minute is dead", { idleMs: 70_000 }, false],
  ])("%s", (_, signs, alive) => {
    expect(isWriterAlive(signs, machine)).toBe(alive);
  });
});
