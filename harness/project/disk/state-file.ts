import path from "node:path";

import type * as z from "zod";

import { conform, isLater } from "../../protocol/json.js";
import { MAX_BYTES } from "../../protocol/limits.js";
import { stateFolder } from "../layout.js";
import { isTaken, readJson } from "./read-file.js";
import { replaceFile } from "./replace-file.js";

/**
 * A JSON file in `.harness/history`. What it remembers only saves time or adds a warning, so one
 * that is missing or damaged counts as empty. One of a later version is left as it is,
 * and so is anything else in its place.
 */
export class StateFile<T extends { version: number }> {
  private readonly file: string;
  private isNewer = false;

  constructor(
    private readonly project: string,
    name: string,
    private readonly schema: z.ZodType<T>,
    private readonly empty: T,
  ) {
    this.file = path.join(project, ".harness", "history", name);
  }

  async read(): Promise<T> {
    try {
      const content = readJson(this.file, MAX_BYTES.history);
      this.isNewer = isLater(content, "version", this.empty.version);
      return conform(this.schema, content);
    } catch {
      return structuredClone(this.empty);
    }
  }

  /** Reads again first, to keep what another run has written meanwhile. */
  async update(change: (content: T) => void): Promise<void> {
    const content = await this.read();
    if (this.isNewer || isTaken(this.file)) return;
    change(content);
    await stateFolder(this.project, "history");
    await replaceFile(this.file, JSON.stringify(content));
  }
}
