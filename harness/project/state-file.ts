import { readFile } from "node:fs/promises";
import path from "node:path";

import type * as z from "zod";

import { stateFolder } from "./layout.js";
import { replaceFile } from "./replace-file.js";

/**
 * A JSON file in `.harness/history`. What it remembers only saves time or adds a warning, so one
 * that is missing or damaged counts as empty. One of a later version is left as it is.
 */
export class StateFile<T extends { version: number }> {
  private isNewer = false;

  constructor(
    private readonly project: string,
    private readonly name: string,
    private readonly schema: z.ZodType<T>,
    private readonly empty: T,
  ) {}

  async read(): Promise<T> {
    try {
      const file = path.join(this.project, ".harness", "history", this.name);
      const content = JSON.parse(await readFile(file, "utf8")) as { version: number };
      this.isNewer = content.version > this.empty.version;
      return this.schema.parse(content);
    } catch {
      return structuredClone(this.empty);
    }
  }

  /** Reads again first, to keep what another run has written meanwhile. */
  async update(change: (content: T) => void): Promise<void> {
    const content = await this.read();
    if (this.isNewer) return;
    change(content);
    const file = path.join(await stateFolder(this.project, "history"), this.name);
    await replaceFile(file, JSON.stringify(content));
  }
}
