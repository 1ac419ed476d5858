import { readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";

import { parseEntry } from "../../../harness/driver/deploy/journal.js";
import { EventFile } from "../../../harness/driver/event-file.js";
import { readEvent } from "../../../harness/driver/launch.js";
import { newJournal, readJournal } from "../../../harness/features/bench/journal.js";
import { compare } from "../../../harness/features/bench/result/comparison.js";
import { actions } from "../../../harness/features/checkpoints/index.js";
import { readChoices } from "../../../harness/features/cluster/compose/choices.js";
import { servicesOf } from "../../../harness/features/cluster/native/services.js";
import { listData } from "../../../harness/features/data/index.js";
import { readAnswer } from "../../../harness/features/generate/driver/answers.js";
import { addEquivalents, readEquivalents } from "../../../harness/features/mutate/equivalents.js";
import { memoryFile } from "../../../harness/features/mutate/memory.js";
import { writeReport } from "../../../harness/features/report/index.js";
import { History } from "../../../harness/features/run/history.js";
import { readLedger, writeLedger } from "../../../harness/features/run/quick/ledger.js";
import { Tally } from "../../../harness/features/run/verdicts/tally.js";
import { readBenchResult } from "../../../harness/project/bench-history.js";
import {
  addressesOf,
  readState,
  s3Keys,
  USUAL_PORTS,
} from "../../../harness/project/cluster/state.js";
import { Home } from "../../../harness/project/daemon/home.js";
import { filesUnder } from "../../../harness/project/disk/files.js";
import { resolveSettings } from "../../../harness/project/settings/index.js";
import type { Questions } from "../../../harness/protocol/generation.js";
import { MAX_BYTES } from "../../../harness/protocol/limits.js";
import type { RunRecord } from "../../../harness/protocol/record.js";
import { maskDeep } from "../../../harness/protocol/secrets.js";
import { junitXml } from "../../../harness/report/junit.js";
import { terminalReporter } from "../../../harness/report/terminal.js";
import { openStore, type Store } from "../../../harness/store/index.js";
import { readSummary } from "../../../harness/store/summary.js";
import { mark, outcome, sample } from "../bench/samples.js";
import { dataflow, PAIR, x } from "../generate/dataflow.js";
import { RELEASED } from "../released.js";
import { runRecord } from "../report-samples.js";
import { sha256 } from "../store/entries.js";

export interface Parser {
  /** Its place in a copy of the released project. */
  file: string;
  /** Its content, unless the release left that file. */
  sample?: unknown;
  /** Reads and uses it as the command does, and says whether it counted. */
  open(project: string, file: string): Promise<boolean> | boolean;
  /** Writes it as the command would next. */
  rewrite?(project: string): Promise<void>;
  /** The errors that it may end in. Without any, damage counts as an empty file. */
  codes?: string[];
  maxBytes?: number;
  /** For a format with a checksum: takes its JSON out, and puts other JSON in. */
  envelope?: { open(text: string): string; seal(json: string): string };
  /** Whether a checksum is all that guards its fields, since no other program writes them. */
  isSealed?: boolean;
  /** Whether the command makes the file itself, just before it is used. */
  isFresh?: boolean;
  /** Whether it waits for the writer of a pipe, as for `<(command)`. */
  mayBePipe?: boolean;
}

const STORE = ".harness/checkpoints";
const WRITE_ID = "1798896261869-4a18cc73161ee106";
const RUN = ".harness/runs/20270102T132520330Z-19613.json";
const BENCH = ".harness/bench/history/20270102T132558Z-a7b860.json";
const same = (text: string): string => text;

function released(file: string): string {
  return readFileSync(path.join(RELEASED, file.replace(".harness", "state")), "utf8");
}

const MANIFEST = filesUnder(path.join(RELEASED, "state/checkpoints"))
  .map((file) => path.join(".harness", path.relative(path.join(RELEASED, "state"), file)))
  .find((file) => file.endsWith(".json") && released(file).includes('"totals-avro"'))!;
const KEY = path.basename(path.dirname(path.dirname(MANIFEST)));
const [FAILED] = (JSON.parse(released(RUN)) as RunRecord).tests;

/** The event comes in a test, whose result goes to each reporter. */
function event(fields: object): Parser {
  const envelope = { open: same, seal: (json: string) => `${json}\n` };
  const limits = { codes: ["BAD_EVENT"], maxBytes: MAX_BYTES.event, isFresh: true };
  return {
    ...{ file: "events.jsonl", sample: `${JSON.stringify(fields)}\n`, envelope, ...limits },
    open(project, file) {
      const events = new EventFile(file);
      const lines = events.newLines();
      events.close();
      const master = { url: "local", embedded: true };
      const tally = new Tally({ master, keepMaster: false, locate: () => undefined });
      tally.observe({ type: "test-start", id: "a::b" });
      for (const line of lines) tally.observe(readEvent(line));
      tally.observe({ type: "test-end", id: "a::b", status: "failed", durationMs: 1 });
      const record = maskDeep(runRecord(tally.tests), same);
      const out = { write: () => true };
      const show = terminalReporter({ out, err: out, env: {}, mask: same });
      show({ type: "begin", project, master: master.url, embedded: true });
      for (const test of record.tests) show({ type: "test-end", test });
      show({ type: "end", record });
      return junitXml(record) !== "" && lines.length > 0;
    },
  };
}

function answer<K extends keyof Questions>(ask: K, of: object, given: Questions[K][1]): Parser {
  return {
    ...{ file: "1.answer.json", sample: { answer: given }, isFresh: true },
    ...{ codes: ["GENERATION_FAILED"], maxBytes: MAX_BYTES.answer },
    open: (_, file) => readAnswer(file, ask, of as Questions[K][0]) !== undefined,
  };
}

function report(file: string, maxBytes: number): Parser {
  const codes = ["BAD_REPORT_SOURCE", "LATER_FORMAT", "REPORT_SOURCE_TOO_LARGE", "NO_SUCH_PATH"];
  return {
    ...{ file, maxBytes, codes },
    open: async (project, file) =>
      (await writeReport({ project, file, force: false, mask: same })).html !== undefined,
  };
}

function remote(project: string): Store {
  return Object.assign(openStore(path.join(project, STORE)), { isRemote: true });
}

export const PARSERS: Record<string, Parser> = {
  "the config file": {
    file: "harness.config.json",
    sample: {
      ...{ master: "local[2]", store: "store", storeMaxSize: "2GB", checkpoints: "on" },
      ...{ inject: true, timeout: 5, workers: 2, shard: "1/2", timeZone: "UTC", python: "py" },
      ...{ stepsMargin: "3%", classPath: ["lib"], modules: ["core"], javaOptions: ["-Xmx1g"] },
      ...{ conf: { "spark.a": 1 }, data: { orders: "orders.csv" } },
    },
    codes: ["BAD_CONFIG", "BAD_SETTING", "STORE_UNUSABLE"],
    maxBytes: MAX_BYTES.config,
    async open(project) {
      await actions.list({ project });
      return (await resolveSettings({ project }, {})).master !== undefined;
    },
  },
  "a test's end from a driver": event({
    ...{ type: "test-end", id: "a::b", status: "failed", durationMs: 5, message: "1 was not 2" },
    ...{ trace: "at a", site: "a.py:1", frames: ["a.py:1"], details: "{}", unshipped: ["A"] },
  }),
  "a checkpoint from a driver": event({ type: "checkpoint", ...FAILED?.checkpoints[0] }),
  "a step from a driver": event({ type: "step", step: FAILED?.steps?.[1] }),
  "a function as a driver describes it": answer(
    "describe",
    {},
    dataflow({ rows: PAIR }, { m: { op: "map", body: x } }),
  ),
  "the paths that cases took": answer("trace", { cases: [{}] }, [
    { paths: [["m||row"]], rowsOut: 1 },
  ]),
  "what a function did": answer("record", { cases: [{}] }, [
    { threw: { type: "E", message: "no" } },
  ]),
  "the paths that real data took": answer(
    "survey",
    {},
    { rows: { rows: 1 }, paths: [{ marks: ["m||row"], count: 1, witnesses: [{ rows: ["a"] }] }] },
  ),
  "a generated test file": answer("write", {}, { file: "test_a.py", text: "" }),
  "a line of a cluster driver's journal": {
    file: "journal.jsonl",
    sample: { type: "end", attempt: 1, code: 0, isLast: true },
    isFresh: true,
    open: (_, file) => parseEntry(readFileSync(file, "utf8")) !== undefined,
  },
  "a manifest": {
    file: MANIFEST,
    codes: ["CHECKPOINT_UNUSABLE", "ROWS_UNREADABLE"],
    maxBytes: MAX_BYTES.manifest,
    envelope: {
      open: (text) => text.split("\n")[1] ?? "",
      seal: (json) =>
        `{"formatVersion":${/^\{"formatVersion":2,/.test(json) ? 2 : 1},"sha256":"${sha256(json)}","hmac":null,"entry":\n${json}\n}\n`,
    },
    async open(project) {
      await actions.gc({ project, dryRun: true });
      await actions.list({ project });
      await actions.explain({ project, entry: KEY });
      return (await actions.show({ project, entry: KEY })).document.rows !== null;
    },
  },
  "a lease": {
    file: `${STORE}/entries/${"a".repeat(16)}/${WRITE_ID}/lease.json`,
    sample: { formatVersion: 1, host: os.hostname(), pid: 2 ** 30 },
    // Only a lease that is read can show that its writer is dead.
    open: async (project) =>
      (await actions.gc({ project, dryRun: true })).document.removed.length > 0,
  },
  "a store's summary": {
    file: `${STORE}/summary-v1.json`,
    sample: { formatVersion: 1, surveyedMs: 1, bytes: 2, recent: [[KEY, "totals"]] },
    codes: ["STORE_UNUSABLE"],
    maxBytes: MAX_BYTES.note,
    isFresh: true,
    open: async (project) => (await readSummary(remote(project))) !== undefined,
  },
  "an upload's receipt": {
    file: `data/uploads-v1/${KEY}/${WRITE_ID}/receipt.json`,
    sample: { formatVersion: 1, name: "orders", files: [["a.csv", 10, "1"]] },
    maxBytes: MAX_BYTES.history,
    async open(project) {
      const flags = { project, master: "local", dataStore: path.join(project, "data") };
      return (await listData(flags)).document.uploads[0]?.name !== null;
    },
  },
  "a kept run": { ...report(RUN, MAX_BYTES.runRecord), mayBePipe: true },
  "a benchmark to report": { ...report(BENCH, MAX_BYTES.benchResult), mayBePipe: true },
  "a baseline": {
    file: BENCH,
    codes: ["BAD_BENCH_RESULT"],
    maxBytes: MAX_BYTES.benchResult,
    async open(_, file) {
      const result = await readBenchResult(file);
      return Array.isArray(compare([result], result));
    },
  },
  "an unfinished benchmark": {
    file: ".harness/bench/unfinished.json",
    sample: {
      ...newJournal("plan", "store"),
      outcomes: [outcome("a", sample(1, { checkpoints: mark("miss") }))],
    },
    maxBytes: MAX_BYTES.benchResult,
    open: async (_, file) => (await readJournal(path.dirname(file))) !== undefined,
  },
  "the times of suites": {
    file: ".harness/history/tests.json",
    maxBytes: MAX_BYTES.history,
    open: async (project) => (await new History(project).suiteTimes()).size > 0,
    rewrite: async (project) => void (await new History(project).record("all", [FAILED!])),
  },
  "what each test used": {
    file: ".harness/history/uses.json",
    maxBytes: MAX_BYTES.history,
    isSealed: true,
    open: (project) => readLedger(project).books.size > 0,
    rewrite: (project) => writeLedger(project, readLedger(project)),
  },
  "the verdicts on mutants": {
    file: ".harness/history/mutants.json",
    maxBytes: MAX_BYTES.history,
    open: async (project) => Object.keys((await memoryFile(project).read()).mutants).length > 0,
    rewrite: (project) => memoryFile(project).update(() => undefined),
  },
  "the equivalent mutants": {
    file: "harness.mutants.json",
    codes: ["BAD_EQUIVALENTS"],
    maxBytes: MAX_BYTES.equivalents,
    open: async (project) => (await readEquivalents(project)).version === 1,
    rewrite: (project) => addEquivalents(project, { "UTD-1": { reason: "It is" } }),
  },
  "a native cluster's state": {
    file: "cluster/cluster.json",
    sample: {
      ...{ formatVersion: 1, spark: { home: "/spark", version: "4.3.0", scalaVersion: "2.13" } },
      ...{ ports: USUAL_PORTS, workers: { count: 2, cores: 1, memoryMb: 1024 } },
      ...{ ceph: true, pids: { master: 2 } },
    },
    codes: ["CLUSTER_STATE_UNREADABLE"],
    maxBytes: MAX_BYTES.note,
    open(_, file) {
      const folder = path.dirname(file);
      const state = readState(folder)!;
      return (
        servicesOf(folder, state).length > 0 && URL.canParse(addressesOf(folder, state).hdfsUi)
      );
    },
  },
  "a compose cluster's choices": {
    file: "cluster/compose.json",
    sample: { formatVersion: 1, ports: { master: 7077 }, baseImage: "python" },
    codes: ["CLUSTER_STATE_UNREADABLE"],
    maxBytes: MAX_BYTES.note,
    open: (_, file) => readChoices(path.dirname(file)) !== undefined,
  },
  "a cluster's S3 user": {
    file: "cluster/data/ceph/s3-user.json",
    sample: { keys: [{ access_key: "access", secret_key: "secret" }] },
    maxBytes: MAX_BYTES.note,
    open: (project) => s3Keys(path.join(project, "cluster")) !== undefined,
  },
  "a warm driver's record": {
    file: "daemon/daemon.json",
    sample: {
      ...{ version: 1, pid: 2, role: "driver", project: "/shop", name: "JVM", facts: { a: "1" } },
      ...{ startedAt: 1, usedAt: 2, idleSeconds: 900, runs: 3 },
    },
    maxBytes: MAX_BYTES.note,
    open(_, file) {
      const record = new Home(path.dirname(file)).read();
      const times = record ? [record.startedAt, record.usedAt + record.idleSeconds * 1000] : [];
      return times.map((time) => new Date(time).toISOString()).length > 0;
    },
  },
};
