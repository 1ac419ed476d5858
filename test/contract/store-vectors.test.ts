import path from "node:path";

import { expect, test } from "@jest/globals";

import { showCheckpoint } from "../../harness/features/checkpoints/show.js";
import { verifyCheckpoints } from "../../harness/features/checkpoints/verify.js";
import { openStore } from "../../harness/store/index.js";
import { REPOSITORY } from "../support/harness.js";

// The shim's own writer made this store: see StoreVectors.scala.
const VECTORS = path.join(REPOSITORY, "test/vectors/store");
const store = openStore(VECTORS, "vector-key");

const VALUES = {
  flag: true,
  tiny: -128,
  small: 32767,
  whole: -2147483648,
  big: "9223372036854775807",
  single: 1.5,
  double: "-0.0",
  money: "-999.99",
  wide: "99999999999999999999.999999999999999999",
  "a.b c": "café",
  bytes: "0x00ff",
  day: "1500-03-01",
  moment: "2021-11-07T06:30:00.123456Z",
  wall: "2021-11-07T01:30:00.000001",
  months: "1-2",
  span: "1 00:00:01",
  calendar: "14 months 3 days 0 00:00:04",
  list: [1, null],
  lookup: [
    [2, "two"],
    [1, null],
  ],
  nested: { x: 1, X: [{ y: "" }] },
  variant: '{"a":1}',
  void: null,
};

test.each([
  ["vector-key", "whole"],
  ["another-key", "untrusted"],
])("with the key %s, every entry is %s", async (key, state) => {
  const { document } = await verifyCheckpoints(openStore(VECTORS, key), []);
  expect(document.entries.map((entry) => entry.state)).toEqual(Array(8).fill(state));
});

test.each(["avro", "parquet"])("a Dataset in %s has its names and values", async (format) => {
  const { columns, rows } = (await showCheckpoint(store, `types-${format}`, 9)).document;
  expect(columns?.map(({ name }) => name)).toEqual(Object.keys(VALUES));
  expect(rows).toEqual([Object.values(VALUES), Object.values(VALUES).map(() => null)]);
});

test.each(["avro", "parquet"])("an RDD in %s has its rows in order", async (format) => {
  const { rows } = (await showCheckpoint(store, `words-${format}`, 9)).document;
  expect(rows).toEqual([
    ["the", 34725],
    ["café", 2],
    [null, 0],
  ]);
});
