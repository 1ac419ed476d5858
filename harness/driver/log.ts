import { closeSync, openSync, writeSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import path from "node:path";

import { stateFolder } from "../project/layout.js";
import type { Mask } from "../protocol/secrets.js";

const LOGS_KEPT = 20;

/** One run's file of everything that Spark and the tests printed. */
export class RunLog {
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

  close(): void {
    closeSync(this.descriptor);
  }
}
