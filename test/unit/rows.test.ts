import fs from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";
import avro from "avsc";

import { readAvro } from "../../harness/features/checkpoints/rows/avro.js";
import { rowToJson, rowToText } from "../../harness/features/checkpoints/rows/cells.js";
import { readParquet } from "../../harness/features/checkpoints/rows/parquet.js";
import { sparkColumns } from "../../harness/features/checkpoints/rows/spark-schema.js";
import { typeName, type Raw } from "../../harness/features/checkpoints/rows/table.js";
import { avroFile } from "../support/store/avro-file.js";
import { describeWithData } from "../support/harness.js";

async function read(reader: typeof readAvro, bytes: Buffer, limit = Infinity) {
  const source = {
    bytes: bytes.length,
    read: (start: number, length: number) => Promise.resolve(bytes.subarray(start, start + length)),
  };
  const { columns, rows, totalRows } = await reader(source, limit);
  const json = rows.map((row) => rowToJson(columns, row));
  return {
    types: columns.map(({ type }) => typeName(type)),
    rows: json,
    totalRows,
    column: (name: string) => json.map((row) => row[columns.findIndex((c) => c.name === name)]),
  };
}

/** The lengths at which a cut copy is read without complaint, and the rows then counted. */
async function acceptedCuts(reader: typeof readAvro, bytes: Buffer): Promise<number[][]> {
  const accepted = [];
  for (let end = 0; end < bytes.length; end++) {
    const table = await read(reader, bytes.subarray(0, end), 1).catch((error: Error) => {
      expect(error.message).toMatch(/cut short/);
    });
    if (table) accepted.push([end, table.totalRows]);
  }
  return accepted;
}

describe("a value of a Spark type", () => {
  const bytes = (hex: string) => Buffer.from(hex, "hex");
  const array = (elementType: unknown) => ({ type: "array", elementType });
  const struct = (...names: string[]) => ({
    type: "struct",
    fields: names.map((name) => ({ name, type: "integer", nullable: true })),
  });
  const map = { type: "map", keyType: struct("k"), valueType: "string" };

  test.each<[unknown, Raw, unknown, string?]>([
    ["long", -(2n ** 63n), "-9223372036854775808"],
    ["double", -0, "-0.0"],
    ["double", NaN, "NaN"],
    ["float", -Infinity, "-Infinity"],
    ["float", Math.fround(1.1), 1.1, "1.1"],
    ["decimal(4,2)", -5, "-0.05"],
    [
      "decimal(38,18)",
      bytes("b4c4b357a5793b85f675ddc000000001"),
      `-${"9".repeat(20)}.${"9".repeat(18)}`,
    ],
    ["date", -719_162, "0001-01-01"],
    ["date", 2 ** 31 - 1, "+5881580-07-11"],
    ["timestamp", -1n, "1969-12-31T23:59:59.999999Z"],
    ["timestamp", -(2n ** 63n), "-290308-12-21T19:59:05.224192Z"],
    ["timestamp_ntz", 1_500_000n, "1970-01-01T00:00:01.5"],
    ["time(6)", 3_723_000_004_000n, "01:02:03.000004"],
    ["interval year to month", -14, "-1-2"],
    ["interval day to second", -90_000_000_001n, "-1 01:00:00.000001"],
    ["interval", [1, 2, 3_000_000n], "1 months 2 days 0 00:00:03"],
    ["binary", bytes("00ff"), "0x00ff"],
    ["binary", bytes("6162"), "0x6162", 'b"ab"'],
    ["string", bytes("c328"), { invalidUtf8: "0xc328" }, "0xc328"],
    ["string", bytes("efbbbf61"), "\ufeffa", '"\ufeffa"'],
    ["string", bytes(""), "", '""'],
    ["string", Buffer.from("NULL"), "NULL", '"NULL"'],
    ["string", null, null, "NULL"],
    ["varchar(9)", Buffer.from("a\x1b[2J\n"), "a\x1b[2J\n", '"a\\u001b[2J\\n"'],
    [array("string"), [Buffer.from("a, b"), null], ["a, b", null], '["a, b", NULL]'],
    [{ type: "udt", sqlType: array("double") }, [0.5], [0.5], "[0.5]"],
    [map, [[[1], null]], [[{ k: 1 }, null]], "{{k: 1} -> NULL}"],
    [struct("a", "a"), [1, 2], { a: 1, "a#2": 2 }, "{a: 1, a: 2}"],
  ])("%j %# is written exactly", (type, raw, json, text = undefined) => {
    const columns = sparkColumns({ type: "struct", fields: [{ name: "c", type, nullable: true }] });
    expect(rowToJson(columns, [raw])).toEqual([json]);
    expect(rowToText(columns, [raw])).toEqual([text ?? json]);
  });

  test("nested beyond the limit is refused", () => {
    const deep = Array.from({ length: 100_000 }).reduce(array, "long");
    expect(() => sparkColumns(deep)).toThrow(/more than 500 levels/);
  });
});

describe("the Avro reader", () => {
  test("follows recursive, namespaced and logical types", async () => {
    const schema = {
      type: "record",
      name: "a.Node",
      fields: [
        { name: "suit", type: { type: "enum", name: "Suit", symbols: ["clubs", "hearts"] } },
        { name: "tags", type: { type: "map", values: "a.Suit" } },
        { name: "at", type: { type: "long", logicalType: "local-timestamp-millis" } },
        { name: "next", type: ["null", "Node"] },
      ],
    };
    const last = { suit: "clubs", tags: {}, at: 0, next: null };
    const first = { suit: "hearts", tags: { z: "clubs" }, at: -1, next: last };
    const { rows, types } = await read(readAvro, avroFile(schema, [[first]]));
    const next = { suit: "clubs", tags: [], at: "1970-01-01T00:00:00", next: null };
    expect(rows).toEqual([["hearts", [["z", "clubs"]], "1969-12-31T23:59:59.999", next]]);
    expect(types[3]).toBe(
      "struct<suit:enum,tags:map<string,enum>,at:timestamp_ntz,next:struct<...>>",
    );
  });

  test("refuses every cut but those between blocks, even past the limit", async () => {
    const blocks = [[1, 2], [3], [4, 5]];
    const ends = [0, 1, 2].map((count) => avroFile("int", blocks.slice(0, count)).length);
    expect(await acceptedCuts(readAvro, avroFile("int", blocks))).toEqual([
      [ends[0], 0],
      [ends[1], 2],
      [ends[2], 3],
    ]);
  });

  test("names a codec that it lacks", async () => {
    await expect(read(readAvro, avroFile("int", [[1]], "xz"))).rejects.toThrow(/codec is xz/);
  });

  test.each([
    ["is longer than its block", "feffffff01"],
    ["has a negative length", "0201"],
  ])("refuses a list that %s", async (_, hex) => {
    const row = avro.Type.forSchema({ type: "fixed", name: "Row", size: hex.length / 2 });
    const file = avroFile(
      { type: "array", items: "string" },
      [[Buffer.from(hex, "hex")]],
      "null",
      row,
    );
    await expect(read(readAvro, file)).rejects.toThrow(/a block/);
  });
});

describeWithData("public sample files", (shared) => {
  const load = (name: string) => fs.readFileSync(path.join(shared, "data", name));
  const parquet = (name: string) => read(readParquet, load(`parquet/${name}.parquet`));
  const named = (folder: string) =>
    fs.readdirSync(path.join(shared, "data", folder)).filter((name) => name.endsWith(folder));

  test.each([
    ["int32_decimal", "decimal(4,2)"],
    ["int64_decimal", "decimal(10,2)"],
    ["byte_array_decimal", "decimal(4,2)"],
    ["fixed_length_decimal", "decimal(25,2)"],
  ])("%s holds 1.00 to 24.00 as %s", async (name, type) => {
    const { types, column } = await parquet(name);
    expect(types).toEqual([type]);
    expect(column("value")).toEqual(Array.from({ length: 24 }, (_, i) => `${i + 1}.00`));
  });

  test("alltypes_plain has INT96 times and unannotated strings", async () => {
    const { types, column } = await parquet("alltypes_plain.snappy");
    expect(types).toHaveLength(11);
    expect(column("id")).toEqual([6, 7]);
    expect(column("timestamp_col")).toEqual(["2009-04-01T00:00:00Z", "2009-04-01T00:01:00Z"]);
    expect(column("string_col")).toEqual(["0x30", "0x31"]);
  });

  test("int96_from_spark keeps microseconds and the year 290000", async () => {
    const micros = [1704141296123456n, 1704070800000000n, 253402225200000000n, 1735599600000000n];
    const columns = sparkColumns({
      type: "struct",
      fields: [{ name: "a", type: "timestamp", nullable: true }],
    });
    const { rows } = await parquet("int96_from_spark");
    expect(rows).toEqual(
      [...micros, null, 9089380393200000000n].map((a) => rowToJson(columns, [a])),
    );
    expect([rows[0], rows[5]]).toEqual([
      ["2024-01-01T20:34:56.123456Z"],
      ["+290000-12-30T23:00:00Z"],
    ]);
  });

  test("lists keep null apart from empty", async () => {
    const lists = await parquet("list_columns");
    expect(lists.rows).toEqual([
      [
        ["1", "2", "3"],
        ["abc", "efg", "hij"],
      ],
      [[null, "1"], null],
      [["4"], ["efg", null, "hij", "xyz"]],
    ]);
    const impala = await parquet("nullable.impala");
    expect(impala.column("int_array")).toEqual([
      [1, 2, 3],
      [null, 1, 2, null, 3, null],
      [],
      null,
      null,
      null,
      null,
    ]);
    const nested = await parquet("nested_lists.snappy");
    expect(nested.column("a")[0]).toEqual([
      [["a", "b"], ["c"]],
      [null, ["d"]],
    ]);
    expect(nested.column("b")).toEqual([1, 1, 1]);
  });

  test("maps and structs keep null apart from empty", async () => {
    const maps = (await parquet("nested_maps.snappy")).column("a") as [string, unknown][][];
    expect(maps.map((map) => map.map(([key]) => key).join())).toEqual([..."abcdef"]);
    expect(maps.slice(2, 4)).toEqual([[["c", null]], [["d", []]]]);
    expect((await parquet("nulls.snappy")).rows).toEqual(Array(8).fill([{ b_c_int: null }]));
  });

  test("zstd pages in delta and byte-stream encodings are decoded", async () => {
    const fruit = Array.from({ length: 1000 }, (_, i) => `apple_banana_mango${i * i}`);
    expect((await parquet("delta_length_byte_array")).column("FRUIT")).toEqual(fruit);
    const split = await parquet("byte_stream_split.zstd");
    expect([split.rows.length, split.column("f64")[0]]).toEqual([300, -1.3065268517353166]);
  });

  test.each(["weather", "weather-deflate", "weather-snappy", "weather-zstd"])(
    "%s.avro holds the records of weather.json",
    async (name) => {
      const records = load("avro/weather.json").toString().trim().split("\n");
      const expected = records
        .map((line) => JSON.parse(line))
        .map((r) => [r.station, `${r.time}`, r.temp]);
      expect((await read(readAvro, load(`avro/${name}.avro`))).rows).toEqual(expected);
    },
  );

  test("with-union.avro gives each union's own branch", async () => {
    const { column } = await read(readAvro, load("avro/with-union.avro"));
    expect(column("data1").map(String)).toEqual(["textValue", "123", "3"]);
    expect(column("data2")).toEqual([null, { d1: false }, { d1: "text value" }]);
  });

  test("a Parquet footer that points outside the file is an error, not a crash", async () => {
    const bytes = load("parquet/nested_maps.snappy.parquet");
    const problems = new Set<string>();
    for (let at = 0; at < bytes.length; at++) {
      const damaged = Buffer.from(bytes).fill(0xff, at, at + 1);
      await read(readParquet, damaged).catch((error: Error) => problems.add(error.message));
    }
    expect(problems).toContain("its footer points outside the file");
  });

  test.each(named("parquet"))("%s is refused wherever it is cut", async (name) => {
    expect(await acceptedCuts(readParquet, load(`parquet/${name}`))).toEqual([]);
  });

  test.each(named("avro"))("%s is refused unless the cut leaves just its header", async (name) => {
    const bytes = load(`avro/${name}`);
    const headerEnd = bytes.indexOf(bytes.subarray(-16)) + 16;
    expect(await acceptedCuts(readAvro, bytes)).toEqual([[headerEnd, 0]]);
  });
});
