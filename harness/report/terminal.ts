import path from "node:path";

import { isFailure, type RunRecord } from "../protocol/record.js";
import type { Mask } from "../protocol/secrets.js";
import type { Step } from "../protocol/steps.js";
import {
  checkpointLine,
  explanationLine,
  failureBlock,
  failureText,
  labelled,
  summaryText,
  testLine,
} from "./lines.js";
import type { Reporter, RunEvent } from "./reporter.js";
import { colorsFor, Screen, type Output } from "./screen.js";
import { failureHints, stepLines, type StepLevel } from "./step-lines.js";
import { counted, duration, oneLine, printable, size } from "./text.js";

export interface TerminalOptions {
  out: Output;
  /** Where errors go. */
  err: Output;
  env: NodeJS.ProcessEnv;
  mask: Mask;
  stepsLevel?: StepLevel;
}

const BAR_WIDTH = 24;

export function terminalReporter(
  options: TerminalOptions,
  screen = new Screen(options.out, options.env),
): Reporter {
  const terminal = new Terminal(options, screen);
  return (event) => terminal.show(event);
}

class Terminal {
  private project = "";
  private selected = 0;
  private finished = 0;
  private module?: string;
  private tasks = "";
  private lastSetUp = "";

  constructor(
    private readonly options: TerminalOptions,
    private readonly screen: Screen,
  ) {}

  show(event: RunEvent): void {
    const { screen } = this;
    const c = screen.colors;
    switch (event.type) {
      case "begin":
        this.project = event.project;
        screen.print(
          `${c.bold("Running on")} ${c.cyan(event.master)} ${c.dim(event.embedded ? "(embedded Spark)" : `(${kindOf(event.master)})`)}`,
        );
        return;
      case "set-up":
        return this.setUp(event.activity, event.bytes);
      case "retry":
        return screen.print(
          `  Retry ${event.round} of ${event.rounds}: ${counted(event.count, "failure")}`,
        );
      case "driver-start":
        if (event.debugPort)
          screen.print(`  Waiting for a debugger on 127.0.0.1:${event.debugPort}`);
        return this.working(
          event.sparkVersion ? `Starting on Spark ${event.sparkVersion}` : "Starting",
        );
      case "debugger":
        return screen.hideStatus();
      case "selected":
        this.selected += event.count;
        return;
      case "test-start":
        return this.working(oneLine(event.id));
      case "tasks":
        this.tasks = `stage ${event.stage}: ${event.done}/${event.total} tasks`;
        return;
      case "test-end":
        this.finished += 1;
        if (event.test.module && event.test.module !== this.module) {
          screen.print(c.bold(`Module ${oneLine(event.test.module)}`));
        }
        this.module = event.test.module;
        screen.print(testLine(event.test, c));
        for (const checkpoint of event.test.checkpoints)
          screen.print(checkpointLine(checkpoint, c));
        this.steps(event.test.steps);
        return this.working("Running");
      case "checkpoints":
        for (const checkpoint of event.checkpoints) screen.print(checkpointLine(checkpoint, c));
        return;
      case "output":
        return screen.print(printable(event.line));
      case "note":
        return screen.print(`  ${c.dim(printable(event.message))}`);
      case "warning":
        return screen.print(`  ${c.yellow("warning:")} ${printable(event.message)}`);
      case "end":
        return this.end(event.record);
    }
  }

  private steps(steps: Step[] = []): void {
    const lines = stepLines(steps, this.options.stepsLevel ?? "info", this.screen.colors);
    if (lines.length > 0) this.screen.print(lines.join("\n"));
  }

  private setUp(activity: string, bytes?: { done: number; total: number }): void {
    const share = bytes ? bytes.done / bytes.total : 0;
    if (!this.screen.live) {
      // In a pipe or a CI log: a line per step, and one per quarter of a download.
      const quarters = Math.floor(share * 4);
      const line = quarters > 0 ? `${activity}: ${quarters * 25}%` : activity;
      if (line !== this.lastSetUp) this.screen.print(`  ${line}`);
      this.lastSetUp = line;
    } else if (bytes) {
      const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
      this.screen.showStatus(
        () => `${activity} ${bar} ${size(bytes.done)} of ${size(bytes.total)}`,
      );
    } else if (activity !== this.lastSetUp) {
      this.lastSetUp = activity;
      this.working(activity);
    }
  }

  private working(activity: string): void {
    const since = performance.now();
    this.tasks = "";
    this.screen.showStatus(() => {
      const count = this.selected > this.finished ? `[${this.finished + 1}/${this.selected}]` : "";
      const elapsed = performance.now() - since;
      const parts = [count, activity, elapsed >= 1000 && duration(elapsed), this.tasks];
      return parts.filter(Boolean).join("  ");
    });
  }

  private end(record: RunRecord): void {
    const { screen } = this;
    const c = screen.colors;
    const source = { project: this.project, mask: this.options.mask };
    screen.hideStatus();
    this.steps(record.steps);
    screen.print();
    if (record.explanations?.length) {
      screen.print(`${record.explanations.map((one) => explanationLine(one, c)).join("\n")}\n`);
    }
    for (const test of record.tests) {
      if (!isFailure(test) && !test.flaky) continue;
      const failure = test.flaky ? (test.attempts?.at(-1) ?? test) : test;
      const log = failure.log ? `\n${c.dim(`log: ${shortPath(failure.log)}`)}` : "";
      const hints = isFailure(test) ? failureHints(test.steps ?? [], c) : "";
      screen.print(failureBlock(test, failureText(failure, source, c) + hints + log, c));
    }
    if (record.error) {
      const colors = colorsFor(this.options.err, this.options.env);
      const { message, location } = record.error;
      const text = location ? failureText(record.error, source, colors) : printable(message);
      this.options.err.write(`${colors.red("error:")} ${text}\n${record.log ? "\n" : ""}`);
    }
    if (record.summary === undefined || !(record.log ?? record.summary.unaffected)) return;
    screen.print(summaryText(record, record.summary, c));
    if (record.log !== undefined) screen.print(labelled("Log", shortPath(record.log), c));
  }
}

function shortPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return oneLine(relative.startsWith("..") ? file : relative);
}

function kindOf(master: string): string {
  const kinds = { "sc:": "Spark Connect", yarn: "YARN cluster", "k8s:": "Kubernetes cluster" };
  return (
    Object.entries(kinds).find(([start]) => master.startsWith(start))?.[1] ?? "standalone cluster"
  );
}
