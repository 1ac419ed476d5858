import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import type { Asker } from "../../harness/features/generate/driver/conversation.js";
import { dataFiles, staleCrashes, writeAll } from "../../harness/features/generate/files.js";
import { minimize } from "../../harness/features/generate/real-data/minimize.js";
import { commandOf, readRequest } from "../../harness/features/generate/request.js";
import type { Inputs } from "../../harness/protocol/dataflow.js";
import { dataflow, PAIR, TEXT } from "../support/generate/dataflow.js";
import { makeProject } from "../support/harness.js";

let project: string;
beforeAll(async () => {
  project = await makeProject();
});
const requestOf = (flags: object) => readRequest({ function: "etl:clean", ...flags }, project);

describe("flags", () => {
  test.each([
    [{ function: "clean" }, /module:function/],
    [{ function: "etl.py" }, /module:function/],
    [{ bound: "0" }, /--bound must be a whole number from 1 to 16, not "0"/],
    [{ "max-paths": "many" }, /--max-paths/],
    [{ coverage: "absent.csv" }, /absent.csv, which does not exist/],
    [{ coverage: ".", minimize: "." }, /Leave --coverage out/],
    [{ schema: ["a INT", "b INT"] }, /twice/],
    [{ arg: "3" }, /NAME=VALUE/],
  ])("%j is refused", (flags, message) => {
    expect(() => requestOf(flags)).toThrow(message);
  });

  test("a path with = in it is a path, not a name", () => {
    writeFileSync(path.join(project, "day=1"), "");
    expect(requestOf({ coverage: "day=1" }).target.data).toEqual({
      "": path.join(project, "day=1"),
    });
  });

  test("the command in a test file's header survives a shell", () => {
    const request = requestOf({ schema: "orders=id INT, `it's` STRING", bound: "3" });
    expect(commandOf(request, project)).toBe(
      "harness generate etl:clean --schema 'orders=id INT, `it'\\''s` STRING' --bound 3",
    );
  });
});

describe("files", () => {
  const written = (row: typeof TEXT, rows: Inputs[string], flags = {}) =>
    Object.fromEntries(
      dataFiles(dataflow({ rows: row }, {}), { rows }, "", requestOf(flags).target),
    );

  test("a text with a line break makes JSON lines, so that it stays one row", () => {
    expect(written(TEXT, ["a", "b"])).toEqual({ "rows.txt": "a\nb\n" });
    expect(written(TEXT, ["a\nb"])).toEqual({ "rows.jsonl": '"a\\nb"\n' });
  });

  test("rows from CSV are written as CSV, with the same word for null", () => {
    const flags = { minimize: "s3a://bucket/rows.csv.gz", "read-option": "nullValue=NA" };
    expect(written(PAIR, [["a,b", null]], flags)).toEqual({ "rows.csv": '0,1\n"a,b",NA\n' });
  });

  test("nothing is written if one file would change, unless forced", async () => {
    const [old, fresh] = ["old", "sub/fresh"].map((name) => path.join(project, name)) as [
      string,
      string,
    ];
    writeFileSync(old, "mine");
    const files = new Map([
      [fresh, "new"],
      [old, "theirs"],
    ]);
    await expect(writeAll(files, false)).rejects.toThrow(/--force/);
    expect([existsSync(fresh), readFileSync(old, "utf8")]).toEqual([false, "mine"]);
    await writeAll(files, true);
    await writeAll(files, false);
    expect(readFileSync(old, "utf8")).toBe("theirs");
  });
});

test("the input of a crash that has been mended goes, if forced", async () => {
  const flow = dataflow({ rows: TEXT }, {});
  const fileOf = (crash: number) => path.join(project, `crash-${crash}`, "rows.txt");
  await writeAll(new Map([1, 2].map((crash) => [fileOf(crash), "oak"])), false);
  const files = new Map([[fileOf(1), "oak"]]);
  const stale = staleCrashes(flow, project, files);
  await expect(writeAll(files, false, stale)).rejects.toThrow(/crash-2/);
  await writeAll(files, true, stale);
  expect([1, 2].map((crash) => existsSync(path.dirname(fileOf(crash))))).toEqual([true, false]);
});

describe("minimising", () => {
  // Words are counted, and those that come more than twice are kept.
  const pathsOf = ({ words }: Inputs) =>
    words!.map((word) => [
      words!.filter((one) => one === word).length > 2 ? "f||kept" : "f||dropped",
    ]);
  const ask = ((_: string, { cases }: { cases: Inputs[] }) =>
    Promise.resolve(cases.map((one) => ({ paths: pathsOf(one), rowsOut: 0 })))) as unknown as Asker;
  const reach = (mark: string, words: string[]) => ({
    marks: [mark],
    count: 1,
    witnesses: [{ words }],
  });

  test("keeps as many equal rows as a path needs, and no more", async () => {
    const reaches = [reach("f||kept", Array(500).fill("oak")), reach("f||dropped", ["elm", "elm"])];
    const { inputs, lost } = await minimize(["words"], reaches, ask);
    expect([inputs.words!.sort(), lost]).toEqual([["elm", "oak", "oak", "oak"], []]);
  });

  test("says which paths it could not keep", async () => {
    const reaches = [reach("f||kept", ["oak"]), reach("f||dropped", ["elm"])];
    expect((await minimize(["words"], reaches, ask)).lost).toEqual([reaches[0]]);
  });
});
