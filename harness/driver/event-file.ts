import { closeSync, openSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";

import { MAX_BYTES } from "../protocol/limits.js";

/** Follows a file that others append lines to. */
export class EventFile {
  private readonly descriptor: number;
  private readonly decoder = new StringDecoder("utf8");
  private readonly buffer = Buffer.alloc(256 * 1024);
  /** What follows the last line break. */
  unfinished = "";

  constructor(file: string) {
    this.descriptor = openSync(file, "r");
  }

  /** The whole lines added since the last call. One that outgrows the limit comes in pieces. */
  newLines(): string[] {
    const lines: string[] = [];
    for (let size; (size = readSync(this.descriptor, this.buffer)) > 0;) {
      const [rest = "", ...begun] = this.decoder.write(this.buffer.subarray(0, size)).split("\n");
      this.unfinished += rest;
      if (begun.length === 0 && this.unfinished.length > MAX_BYTES.event) begun.push("");
      for (const line of begun) {
        if (this.unfinished) lines.push(this.unfinished);
        this.unfinished = line;
      }
    }
    return lines;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
