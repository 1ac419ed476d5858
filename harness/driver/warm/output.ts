import { watch, type FSWatcher } from "node:fs";

import { EventFile } from "../event-file.js";
import type { Feed } from "../feed.js";

/** Passes on one of a warm driver's streams, which goes to a file because no reader lasts as long. */
export class OutputFile {
  private readonly lines: EventFile;
  private readonly watcher?: FSWatcher;

  constructor(
    file: string,
    private readonly stream: "stdout" | "stderr",
    private readonly feed: Feed,
  ) {
    this.lines = new EventFile(file);
    try {
      this.watcher = watch(file, () => this.read()).on("error", () => undefined);
    } catch {
      // With the system out of watches, polling alone brings the lines, a little later.
    }
  }

  read(): void {
    for (const line of this.lines.newLines()) this.feed.printed(line, this.stream);
  }

  close(): void {
    this.watcher?.close();
    this.read();
    if (this.lines.unfinished) this.feed.printed(this.lines.unfinished, this.stream);
    this.lines.close();
  }
}
