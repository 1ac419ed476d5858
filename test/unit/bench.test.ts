import { rm } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import { checkAnswers, checkOutcomes } from "../../harness/features/bench/checks.js";
import { Forecast } from "../../harness/features/bench/forecast.js";
import { newJournal } from "../../harness/features/bench/journal.js";
import { selectSeries, seriesId, type SeriesSpec } from "../../harness/features/bench/matrix.js";
import { fitted, readRealInput, USUAL } from "../../harness/features/bench/paper/inputs.js";
import { prose, web } from "../../harness/features/bench/paper/made-up.js";
import { planOf } from "../../harness/features/bench/plan.js";
import { readRequest } from "../../harness/features/bench/request.js";
import { csvOf } from "../../harness/features/bench/result/csv.js";
import { breakEvenOf, ratiosOf } from "../../harness/features/bench/result/ratios.js";
import { groupBySeries, phasesOf } from "../../harness/features/bench/result/series.js";
import { spreadOf } from "../../harness/features/bench/result/statistics.js";
import { inputsOf, whyNotResumed } from "../../harness/features/bench/resuming.js";
import { schedule } from "../../harness/features/bench/schedule.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import type { Ratio } from "../../harness/protocol/bench.js";
import { namedArguments, secretMask } from "../../harness/protocol/secrets.js";
import {
  ENV,
  mark,
  measure,
  outcome,
  RDD,
  result,
  sample,
  USUAL_WAY,
  usualTime,
} from "../support/bench/samples.js";
import { makeProject, writeFiles } from "../support/harness.js";

describe("the matrix", () => {
  test("nightly has each format and hash, with and without input hashing, beside both rivals", () => {
    const filters = { program: ["wordcount-dataset"], scenario: ["consecutive"], size: [1] };
    expect(selectSeries("nightly", filters)).toHaveLength(2 + 4 * 4 * 2);
  });

  test("a filter on ours keeps only the rivals that it is compared with", () => {
    expect(selectSeries("quick", { format: ["avro"] }).map(seriesId)).toEqual([
      "wordcount-dataset/x1/consecutive/none",
      "wordcount-dataset/x1/consecutive/spark",
      "wordcount-dataset/x1/consecutive/dtc-avro-sha256",
    ]);
  });

  test.each([
    [{ program: "wordcount-rd" }, /Did you mean wordcount-rdd/],
    [{ scale: "0" }, /--scale must be a number above 0/],
    [{ scale: "1,5" }, /--scale must be a number/],
    [{ repeats: "1.5" }, /--repeats must be a whole number/],
    [{ hash: "md5" }, /nothing that passes these filters.*nightly/],
    [{ project: ".", scale: "2" }, /--scale is for the paper's programs/],
    [{ inject: true }, /Add --project/],
  ])("refuses %j", (flags, message) => expect(() => readRequest(flags)).toThrow(message));
});

describe("the schedule", () => {
  const series = selectSeries("nightly", { ...USUAL_WAY, size: [1] });
  const batches = schedule(series, 2);

  test("gives each restart a new JVM with no rehearsal, and the first leg's store", () => {
    const [shared = [], ...restarts] = batches[0]!.sessions;
    expect(restarts.map((legs) => legs.map(({ from, to }) => [from, to]))).toEqual(
      Array(3).fill([[6, 10]]),
    );
    for (const [leg] of restarts) expect(shared.find(({ id }) => id === leg!.id)?.to).toBe(5);
  });

  test("warms every mechanism alike before anything is timed", () => {
    const first = batches[0]!.sessions[0]!.slice(0, 3);
    expect(first.map((leg) => [leg.spec.mechanism, leg.isRehearsal, leg.to])).toEqual(
      ["none", "dtc", "spark"].map((mechanism) => [mechanism, true, first[0]!.to]),
    );
  });

  test("runs every other repeat backwards", () => {
    const [one, two] = batches.map(({ trials }) => trials.map(({ spec }) => seriesId(spec)));
    expect(two).toEqual(one!.toReversed());
  });

  test("leaves out the trials that are done", () => {
    const left = schedule(series, 2, (id) => id.endsWith("_1") || id.includes("restart"));
    expect(left.map(({ trials, sessions }) => [trials.length, sessions.length])).toEqual([[3, 1]]);
  });

  test.each([
    ["the same plan, soon after", true, "a", 1],
    ["another plan", false, "b", 1],
    ["the same plan, the next night", false, "a", 20],
  ])("is resumed for %s: %s", (_, wanted, plan, hours) => {
    const journal = newJournal("a", "/store");
    const nowMs = journal.savedAtMs + hours * 3_600_000;
    expect(whyNotResumed(journal, plan, [], nowMs) === undefined).toBe(wanted);
  });

  test.each([
    ["an edited input", (folder: string) => writeFiles(folder, { "data/in.txt": "b" }), /in\.txt/],
    ["a removed input", (folder: string) => rm(path.join(folder, "data/in.txt")), /data has/],
  ])("a project's run is not resumed after %s", async (_, edit, why) => {
    const project = await makeProject({ "data/in.txt": "a", "data/other.txt": "a" });
    const journal = { ...newJournal("a", "/store"), savedAtMs: Date.now() + 1 };
    const ask = () => whyNotResumed(journal, "a", inputsOf({ project, data: {} }), Date.now());
    expect(ask()).toBeUndefined();
    await sleep(30);
    await edit(project);
    expect(ask()).toMatch(why);
  });

  test.each([
    { conf: ["spark.hadoop.a=b"] },
    { javaOption: ["-Da=b"] },
    { timeZone: "Asia/Tokyo" },
  ])("a run with %j cannot finish one without", async (flags) => {
    const project = await makeProject();
    const digest = async (given: Record<string, unknown>) =>
      (await planOf(await resolveSettings(given, ENV, project), ENV, readRequest({}))).digest;
    expect(await digest({})).toBe(await digest({}));
    expect(await digest(flags)).not.toBe(await digest({}));
  });
});

describe("checks", () => {
  test.each([
    ["a later miss", [mark("miss"), mark("miss")], /Case 2 .* should be a hit, but had a miss/],
    ["a first hit", [mark("hit")], /Case 1 .* should be a miss/],
    ["a bypass", [mark("bypass")], /a bypass \(why\)/],
    ["a mark that did nothing", [mark("miss"), []], /no checkpoint/],
  ])("fail on %s", (_, cases, message) => {
    const samples = cases.map((checkpoints, at) => sample(at + 1, { checkpoints }));
    expect(() => checkOutcomes(outcome("s", ...samples))).toThrow(message);
  });

  const base = outcome("wordcount-rdd/x1/c/none", sample(1, { answer: ["7", 0.3], whole: ["w"] }));
  test.each([
    ["another language", false, "wordcount-pyspark/x1/c/dtc", { answer: ["8", 0.3] }],
    [
      "a row outside the answer",
      false,
      "wordcount-rdd/x1/c/dtc",
      { answer: ["7", 0.3], whole: ["v"] },
    ],
    ["another number", false, "wordcount-rdd/x1/c/dtc", { answer: ["7", 0.300001] }],
    ["a missing value", false, "wordcount-rdd/x1/c/dtc", { answer: ["7"] }],
    ["rounding", true, "wordcount-rdd/x1/c/dtc", { answer: ["7", 0.1 + 0.2] }],
    ["another input", true, "wordcount-rdd/x10/c/dtc", { answer: ["70", 3] }],
  ])("pass a difference in %s: %s", (_, passes, series, more) => {
    const check = expect(() => checkAnswers([base, outcome(series, sample(1, more))]));
    if (passes) check.not.toThrow();
    else check.toThrow(/The results differ/);
  });
});

describe("figures", () => {
  const ratios = (bytes: number): Ratio[] =>
    ratiosOf(groupBySeries(RDD, measure(RDD, usualTime, bytes)), true);

  test("ratios pair the figures of one repeat, and are judged by their targets", () => {
    const rows = ratios(USUAL.text).map(({ measure, value, met }) => [measure, value.samples, met]);
    expect(rows).toEqual([
      ["first-run", [1.08, 1.08, 1.08], true],
      ["later-run", [50, 50, 50], true],
      ["versus-spark", [60, 60, 60], true],
      ["growth", [2], false],
      ["storage", [25], true],
      ["after-restart", [2.581, 4.063, 5.455], undefined],
    ]);
  });

  test("no target is judged on a smaller input", () => {
    expect(new Set(ratios(USUAL.text / 2).map(({ met }) => met))).toEqual(new Set([undefined]));
  });

  test.each([
    [400, { inputBytes: USUAL.text * 0.1, bound: "at" }],
    [-99, { inputBytes: USUAL.text * 0.001, bound: "below" }],
    [1e6, { inputBytes: USUAL.text, bound: "above" }],
  ])("with %d ms to store, the break-even point is %j", (storingMs, wanted) => {
    const time = ({ mechanism, size }: SeriesSpec, number: number): number =>
      mechanism !== "dtc" ? 5000 * size : number === 1 ? 5000 * size + storingMs : 100;
    const series = RDD.filter(({ size }) => size >= 0.001 && size <= 1);
    const outcomes = measure(
      series,
      (spec, number) => time(spec, number) + (storingMs < 0 ? 100 : 0),
    );
    expect(breakEvenOf(groupBySeries(series, outcomes))).toMatchObject([wanted]);
  });

  const timings = { keyMs: 5, inputHashMs: 10, computeMs: 60, writeMs: 8, publishMs: 2 };
  test.each([
    ["a rival", {}, [0, 0, 100, 0, 0]],
    ["a miss", { checkpoints: mark("miss", timings) }, [5, 10, 52, 10, 23]],
    ["a hit", { checkpoints: mark("hit", { keyMs: 5, restoreMs: 3 }) }, [5, 0, 0, 0, 95]],
    [
      "a project",
      { checkpoints: mark("hit", { restoreMs: 3 }), tests: [], startupMs: 70 },
      [0, 0, 27, 0, 3],
    ],
  ])("the phases of %s", (_, more, wanted) => {
    expect(Object.values(phasesOf(sample(1, { ms: 100, ...more }))).slice(1)).toEqual(wanted);
  });

  test("the time left follows what each kind of step has taken", () => {
    const [slow, quick] = [
      { kind: "slow", guessMs: 1000 },
      { kind: "quick", guessMs: 10 },
    ];
    const forecast = new Forecast([slow, slow, slow, quick, quick]);
    forecast.finish(slow, 4000);
    forecast.finish(quick, 50);
    expect(forecast.leftMs()).toBe(8050);
  });
});

test.each([
  ['=HYPERLINK("x")', `"'=HYPERLINK(""x"")"`],
  ["@sum", "'@sum"],
  [" -1+2", "' -1+2"],
  ["a,b\nc é", '"a,b\nc é"'],
])("the CSV keeps the test name %j as text", async (id, cell) => {
  const ms = spreadOf([1]);
  const times = { plainMs: ms, firstMs: ms, laterMs: ms };
  const tests = [{ id, ...times, hits: 0, misses: 0, bypasses: 0, reasons: [] }];
  expect(csvOf({ ...(await result()), project: { name: "p", tests } })).toContain(`,test,${cell},`);
});

test("a secret on the command line is masked, however it is given", () => {
  const args = ["--db-password", "hunter2-a", "--api-key=hunter2-b", "--program", "pagerank"];
  expect(args.map(secretMask(...namedArguments(args))).join(" ")).toBe(
    "--db-password *** --api-key=*** --program pagerank",
  );
});

test("the CSV may not replace an input", () => {
  expect(() => readRequest({ text: "a.txt", csv: "./a.txt" })).toThrow(/overwrite.*--text/);
});

test("a plan leaves out every setting that reaches the user's checkpoints", async () => {
  const project = await makeProject();
  const flags = { readStore: "/main", checkpoints: "off", conf: ["spark.dtc.store=/mine"] };
  const { settings } = await planOf(
    await resolveSettings(flags, ENV, project),
    ENV,
    readRequest({}),
  );
  expect(settings).toMatchObject({
    store: path.join(project, ".harness/bench"),
    checkpoints: "on",
  });
  expect([settings.readStore, settings.conf]).toEqual([undefined, {}]);
});

describe("inputs", () => {
  const text = (chunks: Iterable<Buffer>): string => Buffer.concat([...chunks]).toString();

  test("a seed decides them", () => {
    for (const make of [prose, web]) {
      expect(text(make(1, 5000))).toBe(text(make(1, 5000)));
      expect(text(make(1, 5000))).not.toBe(text(make(2, 5000)));
    }
  });

  test("the prose has the vocabulary and the word length of a long novel", () => {
    const words = text(prose(1, 3_300_000)).trimEnd().split(/\s/);
    expect(new Set(words).size).toBeGreaterThan(38_000);
    expect(3_300_000 / words.length).toBeGreaterThan(5);
    expect(3_300_000 / words.length).toBeLessThan(7);
  });

  test.each([
    ["cut at a line's end", "ab\ncd\nef\n", 4, "ab\ncd\n"],
    ["taken whole", "\uFEFFab\r\ncd", 9, "ab\r\ncd\n"],
    ["repeated", "\uFEFFab", 10, "ab\nab\n"],
  ])("a real one is %s", async (_, content, bytes, wanted) => {
    const folder = await makeProject({ "in.gz": gzipSync(content) });
    const chunks: Buffer[] = [];
    for await (const chunk of fitted(path.join(folder, "in.gz"), bytes)) chunks.push(chunk);
    expect(text(chunks)).toBe(wanted);
  });

  test.each([
    ["absent", /does not exist/],
    ["empty", /is empty/],
    ["cut.gz", /cannot be used/],
    ["utf16", /not UTF-8/],
    [".", /not a file/],
  ])("the file %s is refused", async (name, message) => {
    const utf16 = Buffer.from("ab", "utf16le");
    const folder = await makeProject({
      empty: "",
      utf16,
      "cut.gz": gzipSync("ab").subarray(0, 15),
    });
    await expect(readRealInput("text", path.join(folder, name))).rejects.toThrow(message);
  });
});
