import { expect, test } from "@jest/globals";

import { deal, shardOf } from "../../harness/features/run/selection/shares.js";

const NAMES = ["a.ASuite", "a.AUtil", "a.BSuite", "a.BUtil", "b.CSpec", "b.DTest", "b.checks"];
const TARGETS = ["core", "app"].flatMap((module) => NAMES.map((name) => ({ module, name })));

test.each([1, 2, 3, 8, 20])("%i shards hold each class once, in whatever order found", (count) => {
  const shards = Array.from({ length: count }, (_, at) =>
    shardOf(at % 2 ? TARGETS : TARGETS.toReversed(), { index: at + 1, count }),
  );
  expect(shards.flat()).toHaveLength(TARGETS.length);
  expect(new Set(shards.flat()).size).toBe(TARGETS.length);
  const suites = shards.map(
    (shard) => shard.filter(({ name }) => !/Util|checks/.test(name)).length,
  );
  expect(Math.max(...suites) - Math.min(...suites)).toBeLessThanOrEqual(1);
});

test("a suite that took long gets a worker to itself", () => {
  const times = new Map([
    ["ASuite", 1],
    ["BSuite", 900],
    ["CSuite", 100],
    ["DSuite", 200],
  ]);
  expect(deal([...times.keys()], 2, times)).toEqual([["BSuite"], ["ASuite", "CSuite", "DSuite"]]);
});

test("no driver is started for helper classes alone, and none of them is dropped", () => {
  expect(deal(["ASuite", "Util", "Data"], 4, new Map())).toEqual([["ASuite", "Util", "Data"]]);
  expect(deal(["one", "two"], 2, new Map())).toEqual([["one"], ["two"]]);
});
