import {
  isFailure,
  suiteOf,
  type Explanation,
  type Job,
  type Location,
  type TestResult,
  type TestStatus,
} from "../../../protocol/record.js";
import { worstFirst } from "../../summary.js";
import { counted } from "../../text.js";
import { list, type Row } from "../list.js";
import { h, type Content, type Markup } from "../markup.js";
import { badge, block, code, disclosure, muted, type Tone } from "../parts.js";
import { sum, time } from "../values.js";
import { checkpointEntry, outcomeBadges } from "./checkpoints.js";
import { stepWarnings } from "./steps.js";

const TONES: Record<TestStatus, Tone> = {
  passed: "good",
  failed: "bad",
  error: "bad",
  skipped: "quiet",
};

interface Failure {
  message?: string;
  location?: Location;
  trace?: string;
  log?: string;
}

export function failureText({ message, location, trace, log }: Failure): Content {
  return [
    message && block(message, "message"),
    location && h("p", {}, muted("at "), code(`${location.file}:${location.line}`)),
    trace && disclosure("Trace", block(trace, "trace"), logLine(log)),
  ];
}

function logLine(log: string | undefined): Content {
  return log && h("p", { class: "muted" }, "Its output is in ", code(log));
}

export function failureCard(test: TestResult): Markup {
  const heading = h(
    "div",
    { class: "heading" },
    statusBadge(test),
    h("h3", { class: "name" }, nameOf(test)),
  );
  return h("article", { class: "card bad" }, heading, failureText(test), stepWarnings(test.steps));
}

export function testList(tests: TestResult[]): Markup {
  const statuses = { failed: "Failed", error: "Error", flaky: "Flaky", passed: "Passed" };
  return list({
    id: "tests",
    noun: "tests",
    order: "Failures first",
    facets: [
      { label: "Status", choices: { ...statuses, skipped: "Skipped" } },
      { label: "Checkpoint", choices: { hit: "Hit", miss: "Miss", bypass: "Bypass" } },
    ],
    rows: worstFirst(tests).map(testRow),
  });
}

export function explanationList(explanations: Explanation[]): Markup {
  return list({
    id: "selection",
    noun: "reasons",
    facets: [{ label: "Test", choices: { ran: "Ran", left: "Left out" } }],
    rows: explanations.map((one) => ({
      tags: [one.ran ? "ran" : "left"],
      summary: [
        one.ran ? badge("info", "ran") : badge("quiet", "left out"),
        h("span", { class: "name" }, nameOf(one)),
        h("span", { class: "aside reason" }, one.reason),
      ],
    })),
  });
}

export function workOf(jobs: Job[]): string | undefined {
  if (jobs.length === 0) return undefined;
  const tasks = sum(jobs.flatMap(({ stages }) => stages.map((stage) => stage.tasks)));
  return `${counted(jobs.length, "Spark job")}, ${counted(tasks, "task")}`;
}

function testRow(test: TestResult): Row {
  const { status, checkpoints, attempts = [] } = test;
  const work = workOf(test.jobs);
  const isBare = !test.message && checkpoints.length + attempts.length + test.jobs.length === 0;
  return {
    tags: [
      ...new Set([
        status,
        ...(test.flaky ? ["flaky"] : []),
        ...checkpoints.map((one) => one.outcome),
      ]),
    ],
    ms: test.durationMs,
    summary: [
      statusBadge(test),
      h("span", { class: "name" }, nameOf(test)),
      checkpoints.length > 0 && h("span", { class: "aside" }, outcomeBadges(checkpoints)),
      h("span", { class: "number" }, time(test.durationMs)),
    ],
    body: (!isBare || isFailure(test) || test.log !== undefined) && [
      status === "skipped" ? h("p", { class: "reason" }, test.message) : failureText(test),
      attempts.map((attempt, index) =>
        h(
          "div",
          { class: "entry" },
          h(
            "p",
            { class: "heading" },
            badge(TONES[attempt.status], attempt.status),
            `Attempt ${index + 1}, ${time(attempt.durationMs)}`,
          ),
          failureText(attempt),
        ),
      ),
      checkpoints.map(checkpointEntry),
      work && h("p", { class: "muted" }, work, test.master && ` on ${test.master}`),
      !test.trace && logLine(test.log),
    ],
  };
}

function statusBadge({ status, flaky }: TestResult): Markup {
  return flaky ? badge("warn", "flaky") : badge(TONES[status], status);
}

/** The suite recedes, since it is the same from row to row. */
function nameOf({ id, parent, module }: Pick<TestResult, "id" | "parent" | "module">): Content {
  const suite = id.includes("::") ? `${suiteOf(id)}::` : "";
  const prefix = `${parent ? `${parent}::` : ""}${suite}`;
  return [
    prefix && [muted(prefix), h("wbr")],
    id.slice(suite.length),
    module && muted(` in ${module}`),
  ];
}
