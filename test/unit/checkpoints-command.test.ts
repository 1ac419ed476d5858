import fs from "node:fs";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";
import { execa } from "execa";
import { z } from "zod";

import { age } from "../../harness/project/settings/readers.js";
import {
  inventorySchema,
  type ExplainDocument,
  type ListDocument,
  type RemovalDocument,
  type ShowDocument,
  type VerifyDocument,
} from "../../harness/protocol/inventory.js";
import { avroFile } from "../support/store/avro-file.js";
import { makeProject, runHarness, runJson, testPython } from "../support/harness.js";
import { shippedSchema } from "../support/records.js";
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

/** A project with the default store, and the commands run in it with no Java in reach. */
async function project() {
  const cwd = await makeProject();
  const store = path.join(cwd, ".harness", "checkpoints");
  const options = (env = {}) => ({ cwd, env: { PATH: "", JAVA_HOME: undefined, ...env } });
  return {
    cwd,
    store,
    put: (draft?: Draft) => putEntry(store, draft),
    text: (args: string[], env = {}) => runHarness(["checkpoints", ...args], options(env)),
    async json<Document>(args: string[], env = {}) {
      const outcome = await runJson<Document>(["checkpoints", ...args], options(env));
      inventorySchema.parse(outcome.report);
      return outcome;
    },
  };
}

const WORDS = {
  type: "record",
  name: "row",
  fields: [
    { name: "c0", type: "string" },
    { name: "c1", type: "long" },
  ],
};

function words(...parts: (string[] | null)[]): Draft {
  const field = (name: string, type: string) => ({ name, type, nullable: false });
  const rows = (texts: string[]) => texts.map((c0) => ({ c0, c1: c0.length }));
  return {
    kind: "dataset",
    format: "avro",
    schema: { type: "struct", fields: [field("the word", "string"), field("n", "long")] },
    files: parts.map((texts) => texts && [avroFile(WORDS, [rows(texts)]), texts.length]),
  };
}

function flipLastBit(file: string): void {
  const bytes = fs.readFileSync(file);
  bytes[bytes.length - 1]! ^= 1;
  fs.writeFileSync(file, bytes);
}

test("the shipped schema of --json is current", () => {
  const current = z.toJSONSchema(inventorySchema, { io: "input", target: "draft-7" });
  expect(shippedSchema("checkpoints")).toEqual(JSON.parse(JSON.stringify(current)));
});

describe("list", () => {
  test("puts the last used first and says what is wrong with the rest", async () => {
    const { store, put, json, text } = await project();
    const shared = "abcdef012345";
    put({ name: "old\x1b[2J", key: `${shared}0000`, ageMs: 3 * DAY, frozen: true });
    put({ name: "new", key: `${shared}1111`, site: "Job.scala:7" });
    putFolder(store, draftEntry(), { "manifest.json": "{" }, 4 * DAY);
    putFolder(store, draftEntry(), { "manifest.json": manifestBytes({}, undefined, 2) }, 5 * DAY);

    const { report } = await json<ListDocument>(["list"]);
    expect(report.entries.map(({ name, state }) => name ?? state)).toEqual([
      "new",
      "old\x1b[2J",
      "damaged",
      "newer",
    ]);
    const { stdout } = await text(["list"]);
    expect(stdout).toMatch(/^abcdef0123451111 +new +Job.scala:7 +kryo +1 .* just now$/m);
    expect(stdout).toMatch(/old\\u001b\[2J .* 3 days ago +frozen$/m);
    expect(stdout).toMatch(/newer: its format is version 2, and this release knows version 1/);
  });
});

describe("show", () => {
  test("prints rows across parts under their true names, up to the limit", async () => {
    const { put, text, json } = await project();
    const { key } = put(words(["a", "名前"], null, ["\x1b[2J\u009b\u202e", "unseen"]));
    const { stdout } = await text(["show", key.slice(0, 6).toUpperCase(), "--limit", "3"]);
    expect(stdout.split("\n").slice(-8)).toEqual([
      "the word  string not null",
      "n         bigint not null",
      "",
      "the word                 n",
      "a                        1",
      "名前                     2",
      '"\\u001b[2J\\u009b\\u202e"  6',
      "(first 3 of 4 rows; see --limit)",
    ]);
    const { report } = await json<ShowDocument>(["show", "counts"]);
    expect(report.rows?.at(-1)).toEqual(["unseen", "6"]);
  });

  test("prints no row when a part beyond the limit is damaged", async () => {
    const { put, text } = await project();
    const { folder, parts } = put(words(["a"], ["b"]));
    flipLastBit(path.join(folder, parts[1]!.file!));
    expect(await text(["show", "counts", "--limit", "1"])).toEqual({
      exitCode: 1,
      stdout: "",
      stderr: expect.stringContaining(`${parts[1]!.file} does not match its checksum`),
    });
  });

  test("refuses an Avro part that was cut between blocks", async () => {
    const { put, text } = await project();
    const { folder, parts } = put(words(["a"]));
    fs.truncateSync(path.join(folder, parts[0]!.file!), avroFile(WORDS, []).length);
    expect((await text(["show", "counts"])).stderr).toMatch(/avro has \d+ bytes, not \d+/);
  });

  test("gives the facts of a Kryo entry, and why not its rows", async () => {
    const { put, json } = await project();
    put({ ageMs: DAY });
    const { key } = put();
    expect((await json<ShowDocument>(["show", "counts"])).report).toMatchObject({
      entry: { key, format: "kryo", rows: 1 },
      rows: null,
      reason: expect.stringContaining("only a JVM"),
    });
  });

  test("reads a plain Parquet file that another library wrote", async () => {
    const { cwd, json, text } = await project();
    const script = `
import decimal, pyarrow as pa, pyarrow.parquet as pq
columns = [
    pa.array([2**64 - 1] * 5, pa.uint64()),
    pa.array([decimal.Decimal("-" + "9" * 37 + ".1")] * 5, pa.decimal128(38, 1)),
    pa.array([-1] * 5, pa.timestamp("ns", "UTC")),
    pa.array([[(i, {"__proto__": "x"}), (-i, None)] for i in range(1, 6)],
             pa.map_(pa.int8(), pa.struct([("__proto__", pa.string())]))),
]
pq.write_table(pa.table(columns, ["a", "a", "b.c", "m"]), "t.parquet", row_group_size=2)`;
    await execa(testPython(), ["-c", script], { cwd });
    const { report } = await json<ShowDocument>(["show", "t.parquet", "--limit", "3"]);
    expect(report.columns?.map(({ name }) => name)).toEqual(["a", "a", "b.c", "m"]);
    expect([report.rows?.length, report.totalRows]).toEqual([3, 5]);
    expect(JSON.stringify(report.rows?.[2])).toBe(
      `["18446744073709551615","-${"9".repeat(37)}.1","1969-12-31T23:59:59.999999999Z",` +
        '[[3,{"__proto__":"x"}],[-3,null]]]',
    );
    fs.truncateSync(path.join(cwd, "t.parquet"), 500);
    expect(await text(["show", "t.parquet"])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining("Cannot show t.parquet: it is cut short"),
    });
  });
});

describe("explain", () => {
  test("tells causes before steps, for the last stored entry or against a chosen one", async () => {
    const { put, text, json } = await project();
    const version = (code: string, input: string, ageMs: number) =>
      put({
        ageMs,
        components: [
          component("step", "step 2 (map)", code),
          component("input", "words.txt", input),
          component("code", "Parse.clean", code, { site: "Parse.scala:14" }),
        ],
      });
    const [first, , last] = [
      version("1", "1", DAY),
      version("1", "2", MINUTE),
      version("2", "2", 0),
    ];
    expect((await text(["explain"])).stdout.split("\n").slice(2)).toEqual([
      "",
      "  Parse.clean changed (Parse.scala:14)",
      "",
      "and so, among its steps:",
      "",
      "  step 2 (map) changed",
    ]);
    const { report } = await json<ExplainDocument>(["explain", last.key, "--against", first.key]);
    expect(report.changes.map(({ kind }) => kind)).toEqual(["code", "input", "step"]);
    expect((await json<ExplainDocument>(["explain", first.key])).report.nearest).toBeNull();
  });
});

describe("verify", () => {
  test("passes a whole store and fails on each kind of damage", async () => {
    const { put, json } = await project();
    const [flipped, lost, cut] = [1, 2, 3, 4].map((n) => put({ name: `e${n}`, ageMs: n * DAY }));
    expect((await json(["verify"])).exitCode).toBe(0);
    flipLastBit(path.join(flipped!.folder, flipped!.parts[0]!.file!));
    fs.rmSync(path.join(lost!.folder, lost!.parts[0]!.file!));
    fs.truncateSync(path.join(cut!.folder, "manifest.json"), 0);

    const { exitCode, report } = await json<VerifyDocument>(["verify"]);
    expect([exitCode, report.status]).toEqual([1, "failed"]);
    expect(report.entries.map(({ problem }) => problem)).toEqual([
      "the manifest is cut short or malformed",
      "part-00000-7.kryo does not match its checksum",
      "part-00000-7.kryo is missing",
      undefined,
    ]);
    expect((await json(["verify", "e4"])).exitCode).toBe(0);
  });

  test("with a signing key, fails on an unsigned entry, which show refuses", async () => {
    const { put, text } = await project();
    const env = { HARNESS_STORE_KEY: "s3cret-key" };
    put({ signingKey: env.HARNESS_STORE_KEY });
    expect((await text(["verify"], env)).exitCode).toBe(0);
    const { key } = put(words(["a"]));
    expect(await text(["verify"], env)).toMatchObject({ exitCode: 1 });
    expect((await text(["show", key], env)).stderr).toContain("the manifest is not signed");
  });
});

describe("gc and clear", () => {
  test("gc removes what its dry run announced, and only then", async () => {
    const { put, json } = await project();
    const files: Draft["files"] = [[Buffer.alloc(600_000), 1]];
    const entries = [9, 2, 1].map((days) => put({ name: `${days}d`, ageMs: days * DAY, files }));
    const exist = () => entries.map(({ folder }) => fs.existsSync(folder));
    const args = ["gc", "--max-age", "7d", "--max-size", "1MB"];

    const dry = (await json<RemovalDocument>([...args, "--dry-run"])).report;
    expect(dry.removed.map(({ name, cause }) => `${name} ${cause}`)).toEqual(["9d age", "2d size"]);
    expect(exist()).toEqual([true, true, true]);
    expect((await json(args)).report).toEqual({ ...dry, dryRun: false });
    expect(exist()).toEqual([false, false, true]);
    await json(["gc"], { HARNESS_STORE_MAX_SIZE: "1kB" });
    expect(exist()).toEqual([false, false, false]);
  });

  test("clear takes the named entries, or all but a write in progress", async () => {
    const { store, put, json } = await project();
    for (const name of ["-a", "-a", "b"]) put({ name });
    const writing = putFolder(store, draftEntry(), { "lease.json": "" });
    expect((await json(["clear", "--", "-a"])).report).toMatchObject({ kept: 2 });
    expect((await json(["clear"])).report).toMatchObject({ removed: [{ name: "b" }], kept: 1 });
    expect(fs.existsSync(writing)).toBe(true);
  });

  test.each([
    ["90s", 90_000],
    ["30m", 30 * MINUTE],
    ["1.5 Hours", 90 * MINUTE],
    ["7D", 7 * DAY],
    ["2w", 14 * DAY],
    ["0", 0],
  ])("--max-age %s is %d ms", (text, ms) => {
    expect(age(text)).toBe(ms);
  });

  test.each(["7", "1M", "1mo", "-1d", "1,5d", "d", ""])("--max-age %j is refused", (text) => {
    expect(() => age(text)).toThrow(/must be a time such as/);
  });
});

describe("a mistake", () => {
  test.each([
    [[], 2, /Name one of list, show/],
    [["lst"], 2, /Did you mean list\?/],
    [["show", "cuonts"], 2, /No checkpoint .* "cuonts"\. Did you mean counts\?/],
    [["show", "abcd"], 2, /2 keys start with "abcd"/],
    [["show", "none.avro"], 2, /none.avro does not exist/],
    [["show", "counts", "--limit", "ten"], 2, /--limit must be a whole number/],
    [["clear", "counts", "typo"], 2, /"typo"/],
    [["clear", ""], 2, /""/],
    [["gc", "--max-size", "0", "--", "--dry-run"], 2, /takes nothing after "--"/],
    [["gc", "--max-size", "lots"], 2, /--max-size must be a size/],
    [["list", "--store", "gs://name/store"], 2, /cannot open a gs:\/\/ store/],
    [["list", "--store", "a-file"], 3, /It is not a folder/],
    [["gc", "--store", "newer"], 3, /format version 2, and this release knows version 1/],
  ])("such as %j exits with %d and removes nothing", async (args, exitCode, message) => {
    const { cwd, put, text } = await project();
    const entries = ["0", "1"].map((digit) => put({ key: `abcd${digit.repeat(60)}` }));
    fs.writeFileSync(path.join(cwd, "a-file"), "");
    fs.mkdirSync(path.join(cwd, "newer"));
    fs.writeFileSync(path.join(cwd, "newer", "harness-store.json"), '{"formatVersion":2}');
    expect(await text(args)).toEqual({
      exitCode,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
    expect(entries.every(({ folder }) => fs.existsSync(folder))).toBe(true);
  });
});
