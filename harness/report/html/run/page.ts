import type { KeptRun } from "../../../protocol/kept-run.js";
import {
  isFailure,
  type Checkpoint,
  type RunRecord,
  type Summary,
} from "../../../protocol/record.js";
import { abridge } from "../../abridge.js";
import { bytesOf, summaryOf } from "../../summary.js";
import { counted, duration, size } from "../../text.js";
import { h, joined, type Content } from "../markup.js";
import { renderPage, type Page, type Section } from "../page.js";
import { code, facts, notice, phrase, tiles } from "../parts.js";
import { moment, whole } from "../values.js";
import { checkpointEntry, marksTable } from "./checkpoints.js";
import { stepsSection } from "./steps.js";
import { explanationList, failureCard, failureText, testList, workOf } from "./tests.js";

/** Beyond this, the page would be more than a browser opens with ease. */
const MAX_BYTES = 16 * 1024 ** 2;
const FAILURES_SHOWN = 10;

/** `name` stands for the project, in a record that does not say which it is of. */
export function runPage(run: KeptRun, name: string): string {
  const { kept } = run;
  const { record, omitted } = abridge(run, MAX_BYTES);
  const gaps = [...new Set([...(kept?.omitted ?? []), ...omitted])];
  const { tests, error, explanations = [], warnings } = record;
  const checkpoints = checkpointsOf(record);
  const counts = countsOf(run);
  const isJob =
    run.tests.length === 0 && (kept?.command.startsWith("harness submit") ?? didWork(run));
  return renderPage({
    kind: isJob ? "Job" : "Test run",
    subject: kept?.project ?? name,
    verdict: verdictOf(run, counts, isJob),
    facts: [
      kept && moment(kept.endedAt),
      kept && code(kept.command),
      run.spark && `Spark ${run.spark.version} on ${run.spark.master}`,
      run.shard && `shard ${run.shard.index} of ${run.shard.count}`,
    ],
    summary: [
      summaryTiles(run, counts, isJob),
      gaps.length > 0 && notice("info", `This run is large. Left out: ${gaps.join("; ")}.`),
    ],
    sections: [
      error && {
        id: "error",
        title: "Error",
        body: h("div", { class: "card bad" }, h("h3", {}, code(error.code)), failureText(error)),
      },
      failures(record, counts.failed + counts.errors),
      warnings.length > 0 && {
        id: "warnings",
        title: "Warnings",
        body: warnings.map((warning) => notice("warn", warning)),
      },
      stepsSection(record),
      checkpoints.length > 0 && {
        id: "checkpoints",
        title: "Checkpoints",
        lead: "A hit was restored, a miss was computed and stored, and a bypass was only computed.",
        body: [tests.length > 0 && marksTable(checkpoints), ownCheckpoints(record)],
      },
      tests.length > 0 && { id: "tests", title: "Tests", body: testList(tests) },
      explanations.length > 0 && {
        id: "selection",
        title: "Selection",
        lead: "Why each test of this quick run ran or was left out.",
        body: explanationList(explanations),
      },
      (run.spark ?? run.log) !== undefined && { id: "setup", title: "Set-up", body: setup(record) },
    ],
  });
}

function checkpointsOf(record: RunRecord): Checkpoint[] {
  return [...record.tests.flatMap(({ checkpoints }) => checkpoints), ...record.checkpoints];
}

function didWork({ checkpoints, jobs = [], error }: RunRecord): boolean {
  return checkpoints.length + jobs.length > 0 || error?.code === "JOB_FAILED";
}

/** The record's own summary also covers retries and what was left out, but it may be missing. */
function countsOf(record: RunRecord): Summary {
  return record.summary ?? summaryOf(record.tests, checkpointsOf(record));
}

function totalOf({ passed, failed, errors, skipped }: Summary): number {
  return passed + failed + errors + skipped;
}

function verdictOf({ status }: RunRecord, counts: Summary, isJob: boolean): Page["verdict"] {
  const what = isJob ? "The job" : "The run";
  const failed = counts.failed + counts.errors;
  if (status === "interrupted") return { tone: "warn", text: `${what} was interrupted` };
  if (status === "error") return { tone: "bad", text: `${what} could not be completed` };
  if (failed > 0) {
    return { tone: "bad", text: `${whole(failed)} of ${counted(totalOf(counts), "test")} failed` };
  }
  if (status === "failed") return { tone: "bad", text: `${what} failed` };
  if (isJob) return { tone: "good", text: "The job succeeded" };
  if (counts.passed > 0) return { tone: "good", text: `${counted(counts.passed, "test")} passed` };
  if (counts.unaffected) return { tone: "good", text: "No test was affected" };
  return { tone: "quiet", text: counts.skipped > 0 ? "Every test was skipped" : "No test ran" };
}

function summaryTiles(record: RunRecord, counts: Summary, isJob: boolean): Content {
  const { hits, misses, bypasses } = counts;
  const all = hits + misses + bypasses;
  const verdicts = [
    counts.passed > 0 && `${whole(counts.passed)} passed`,
    counts.flaky ? `${whole(counts.flaky)} of them flaky` : undefined,
    counts.failed > 0 && `${whole(counts.failed)} failed`,
    counts.errors > 0 && counted(counts.errors, "error"),
    counts.skipped > 0 && `${whole(counts.skipped)} skipped`,
    counts.unaffected ? `${whole(counts.unaffected)} more unaffected` : undefined,
  ];
  const others = `${counted(misses, "miss", "misses")}, ${counted(bypasses, "bypass", "bypasses")}`;
  return tiles([
    !isJob && {
      label: "Tests",
      value: whole(totalOf(counts)),
      note: joined(
        verdicts.map((one) => one && phrase(one)),
        ", ",
      ),
    },
    {
      label: "Checkpoint hits",
      value: all > 0 ? `${whole(hits)} of ${whole(all)}` : "None",
      note: all > 0 ? others : "No checkpoint was reached",
    },
    {
      label: "Time saved",
      value: duration(counts.savedMs),
      note: `The run took ${duration(record.durationMs)}`,
    },
    {
      label: "Storage saved",
      value: size(bytesOf("hit", checkpointsOf(record))),
      note: ["By reuse; ", phrase(`${size(counts.bytesStored)} newly stored`)],
    },
  ]);
}

function failures({ tests }: RunRecord, count: number): Section | false {
  const shown = tests.filter(isFailure).slice(0, FAILURES_SHOWN);
  return (
    shown.length > 0 && {
      id: "failures",
      title: "Failures",
      lead: count > shown.length && [
        `The first ${shown.length} of ${whole(count)}. The others are at the top of `,
        h("a", { href: "#tests" }, "the tests"),
        ".",
      ],
      body: shown.map(failureCard),
    }
  );
}

function ownCheckpoints({ tests, checkpoints }: RunRecord): Content {
  if (checkpoints.length === 0) return undefined;
  const title = tests.length > 0 && h("h3", {}, "Outside any test");
  return [title, checkpoints.map(checkpointEntry)];
}

function setup({ spark, drivers = [], jobs = [], log, exitCode }: RunRecord): Content {
  const starts = { cold: "cold", new: "new, and kept warm", reused: "warm" };
  const started = drivers.map(({ start, reason }) =>
    h("p", {}, joined([starts[start], reason], ": ")),
  );
  return h(
    "div",
    { class: "card" },
    facts([
      ["Spark", spark?.version],
      ["Master", spark && code(spark.master)],
      ["Time zone", spark?.timeZone],
      ["Locale", spark?.locale],
      ["ANSI mode", spark?.ansi !== undefined && (spark.ansi ? "on" : "off")],
      [drivers.length > 1 ? "Drivers" : "Driver", started.length > 0 && started],
      ["Work", workOf(jobs)],
      ["Exit code", exitCode],
      ["Log", log && code(log)],
    ]),
  );
}
