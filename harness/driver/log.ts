import { closeSync, mkdirSync, openSync, writeFileSync, writeSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import path from "node:path";

import { stateFolder } from "../project/layout.js";
import { isFailure, type TestResult } from "../protocol/record.js";
import type { Mask } from "../protocol/secrets.js";

const LOGS_KEPT = 20;
/** Of one test's output, this many characters at its end are kept apart from the run's file. */
const MAX_TEST_LOG = 4 * 1024 * 1024;

/** One run's file of everything that Spark and the tests printed. */
export class RunLog {
  private testLogs = 0;

  private constructor(
    readonly file: string,
    private readonly descriptor: number,
    private readonly mask: Mask,
  ) {}

  static async open(project: string, mask: Mask): Promise<RunLog> {
    const folder = await stateFolder(project, "logs");
    const earlier = (await readdir(folder)).filter((name) => name.endsWith(".log")).sort();
    for (const name of earlier.slice(0, 1 - LOGS_KEPT)) {
      await rm(path.join(folder, name), { force: true });
      await rm(testsFolder(path.join(folder, name)), { recursive: true, force: true });
    }
    const time = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
    const file = path.join(folder, `${time}-${process.pid}.log`);
    return new RunLog(file, openSync(file, "a", 0o600), mask);
  }

  write(line: string): void {
    try {
      writeSync(this.descriptor, `${this.mask(line)}\n`);
    } catch {
      // A full disk may cost the log, but must not cost the verdicts.
    }
  }

  forDriver(): DriverLog {
    return new DriverLog(this);
  }

  /** Gives the file, unless it could not be written. */
  writeTestLog(id: string, text: string): string | undefined {
    const name = this.mask(id)
      .replace(/[^\w.-]+/g, "_")
      .slice(-100);
    const file = path.join(testsFolder(this.file), `${(this.testLogs += 1)}-${name}.log`);
    try {
      mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
      writeFileSync(file, `${this.mask(text)}\n`, { mode: 0o600 });
      return file;
    } catch {
      return undefined;
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

/** One worker's part of the log. It also keeps what is printed during each test apart. */
export class DriverLog {
  private lines: string[] = [];
  private size = 0;

  constructor(private readonly log: RunLog) {}

  write(line: string): void {
    this.log.write(line);
    this.lines.push(line);
    this.size += line.length + 1;
    if (this.size <= 2 * MAX_TEST_LOG) return;
    this.lines = ["[harness] The start is in the run's log.", this.take().slice(-MAX_TEST_LOG)];
    this.size = MAX_TEST_LOG;
  }

  /** What came since the last test, such as a suite's set-up, stays with this one. */
  startTest(id: string): void {
    this.log.write(`[harness] ${id}: started`);
  }

  /** Gives the test's own file, if it failed or printed something. */
  endTest(test: TestResult, keepApart: boolean): string | undefined {
    const verdict = [`${test.id}: ${test.status}`, test.message, test.trace].filter(Boolean);
    this.log.write(`[harness] ${verdict.join("\n")}`);
    if (!keepApart || test.status === "skipped") return undefined;
    const printed = this.take();
    if (printed === "" && !isFailure(test)) return undefined;
    return this.log.writeTestLog(test.id, [...verdict, "", printed].join("\n"));
  }

  endDriver(): void {
    this.take();
  }

  private take(): string {
    const text = this.lines.join("\n");
    [this.lines, this.size] = [[], 0];
    return text;
  }
}

function testsFolder(runLog: string): string {
  return runLog.replace(/\.log$/, "");
}
