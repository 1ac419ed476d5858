import { closeSync, openSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";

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

  /** The whole lines added since the last call. */
  newLines(): string[] {
    let text = this.unfinished;
    for (let size; (size = readSync(this.descriptor, this.buffer)) > 0;) {
      text += this.decoder.write(this.buffer.subarray(0, size));
    }
    const lines = text.split("\n");
    this.unfinished = lines.pop() ?? "";
    return lines.filter(Boolean);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
