import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import type { RunRecord, TestResult, TestStatus } from "../protocol/record.js";
import { escaped } from "./text.js";

/** XML 1.0 cannot hold these at all, not even as references. */
const FORBIDDEN = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ELEMENTS = { failed: "failure", error: "error", skipped: "skipped" };

export function writeJunit(file: string, record: RunRecord): void {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, junitXml(record));
}

export function junitXml(record: RunRecord): string {
  const tests = [...record.tests, ...runAsTest(record)];
  const suites = new Map<string, TestResult[]>();
  for (const test of tests) {
    const [suite] = splitId(test.id);
    if (!suites.has(suite)) suites.set(suite, []);
    suites.get(suite)?.push(test);
  }
  const lines = [...suites].flatMap(([name, members]) => [
    `  <testsuite${attributes({ name, ...totals(members) })}>`,
    ...members.flatMap(testCase),
    "  </testsuite>",
  ]);
  const root = `<testsuites${attributes({ ...totals(tests), time: seconds(record.durationMs) })}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', root, ...lines, "</testsuites>", ""].join("\n");
}

/** A CI server sees only test cases, so trouble outside the tests, and a job, each become one. */
function runAsTest({ error, tests, checkpoints, durationMs }: RunRecord): TestResult[] {
  if (error === undefined && tests.length > 0) return [];
  const status = error ? "error" : "passed";
  const { message, trace } = error ?? {};
  return [{ id: "harness::run", status, message, trace, durationMs, checkpoints, jobs: [] }];
}

function testCase(test: TestResult): string[] {
  const [classname, name] = splitId(test.id);
  const facts = { classname, name, time: seconds(test.durationMs), ...test.location };
  const lines = [`    <testcase${attributes(facts)}>`];
  if (test.status !== "passed") {
    const [element, message] = [ELEMENTS[test.status], test.message ?? ""];
    const body = text(test.trace ?? message);
    lines.push(`      <${element}${attributes({ message })}>${body}</${element}>`);
  }
  // As Surefire writes reruns, which CI servers understand.
  for (const { status, message = "", trace } of test.attempts ?? []) {
    const element = `${test.flaky ? "flaky" : "rerun"}${status === "error" ? "Error" : "Failure"}`;
    const stack = `<stackTrace>${text(trace ?? message)}</stackTrace>`;
    lines.push(`      <${element}${attributes({ message })}>${stack}</${element}>`);
  }
  const notes = test.checkpoints.map((c) => `checkpoint ${c.name}: ${c.outcome} (${c.reason})`);
  if (notes.length > 0) lines.push(`      <system-out>${text(notes.join("\n"))}</system-out>`);
  return [...lines, "    </testcase>"];
}

function splitId(id: string): [suite: string, name: string] {
  const at = id.indexOf("::");
  return at < 0 ? [id, id] : [id.slice(0, at), id.slice(at + 2)];
}

function totals(tests: TestResult[]): Record<string, string | number> {
  const count = (status: TestStatus): number => tests.filter((t) => t.status === status).length;
  return {
    tests: tests.length,
    failures: count("failed"),
    errors: count("error"),
    skipped: count("skipped"),
    time: seconds(tests.reduce((sum, test) => sum + test.durationMs, 0)),
  };
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${text(String(value)).replace(/["\n\t]/g, reference)}"`)
    .join("");
}

function text(value: string): string {
  return value.replace(FORBIDDEN, escaped).replace(/[&<>\r]/g, reference);
}

function reference(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
