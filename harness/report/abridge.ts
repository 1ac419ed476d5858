import { clip } from "../protocol/clip.js";
import type { RunRecord } from "../protocol/record.js";
import { stepsOf } from "./step-words.js";
import { worstFirst } from "./summary.js";
import { counted } from "./text.js";

export interface Abridged<Record> {
  record: Record;
  /** What was left out, each as the subject of a sentence. */
  omitted: string[];
}

/** Brings a record's JSON under `maxBytes`, giving up first what a reader misses least. */
export function abridge<R extends RunRecord>(whole: R, maxBytes: number): Abridged<R> {
  const fits = (record: R): boolean => Buffer.byteLength(JSON.stringify(record)) <= maxBytes;
  if (fits(whole)) return { record: whole, omitted: [] };

  const tests = whole.tests.map((test) => ({ ...test, jobs: [], details: undefined }));
  let bare: RunRecord = { ...whole, tests, jobs: [] };
  const omitted = ["Spark's jobs"];
  if (!fits(bare as R) && stepsOf(bare).some(({ tables }) => tables)) {
    bare = { ...withoutRows(bare), tests: tests.map(withoutRows) };
    omitted.push("the sample rows of steps");
  }
  if (fits(bare as R)) return { record: bare as R, omitted };

  let record = bare as R;
  for (const length of [20_000, 4000, 1000]) {
    record = clipTexts(bare as R, length);
    if (fits(record)) break;
  }
  if (JSON.stringify(record) !== JSON.stringify(bare)) omitted.push("the middle of long texts");

  const clipped = record;
  const longest = clipped.tests.reduce(
    (most, test) => Math.max(most, test.checkpoints.length),
    Math.max(...[tests, whole.checkpoints, whole.warnings, whole.explanations ?? []].map(lengthOf)),
  );
  for (let most = longest; most > 0 && !fits(record);) {
    most = Math.floor(most * 0.7);
    record = cutLists(clipped, most);
  }
  const lost = tests.length - record.tests.length;
  if (lost > 0) omitted.push(`${counted(lost, "test")} (failures were kept first)`);
  else if (record !== clipped) omitted.push("the ends of long lists");
  return { record, omitted };
}

function withoutRows<T extends Pick<RunRecord, "steps">>(holder: T): T {
  return { ...holder, steps: holder.steps?.map((step) => ({ ...step, tables: undefined })) };
}

function lengthOf(list: unknown[]): number {
  return list.length;
}

function clipTexts<R>(record: R, length: number): R {
  const replace = (_: string, item: unknown): unknown =>
    typeof item === "string" ? clip(item, length) : item;
  return JSON.parse(JSON.stringify(record, replace)) as R;
}

function cutLists<R extends RunRecord>(record: R, most: number): R {
  const chosen = new Set(worstFirst(record.tests).slice(0, most));
  return {
    ...record,
    tests: record.tests
      .filter((test) => chosen.has(test))
      .map((test) => ({ ...test, checkpoints: test.checkpoints.slice(0, most) })),
    checkpoints: record.checkpoints.slice(0, most),
    explanations: record.explanations?.slice(0, most),
    warnings: record.warnings.slice(0, most),
  };
}
