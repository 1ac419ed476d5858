import { appendFile, readFile } from "node:fs/promises";
import type { Socket } from "node:net";
import path from "node:path";
import { createInterface } from "node:readline";

import type { DriverListener } from "./launch.js";

export const PROMPT_FILE = "console.prompt";
export const ANSWERS_FILE = "console.jsonl";

/** The user's input by the line. It is not touched until a line is wanted, so `a | harness` is safe. */
class Keyboard {
  private lines?: AsyncIterator<string>;
  private waiting = 0;

  /** Gives `null` at the end of the input. */
  async readLine(): Promise<string | null> {
    // Without `terminal`, the terminal keeps its own echo and Ctrl-C.
    this.lines ??= createInterface({ input: process.stdin, terminal: false })[
      Symbol.asyncIterator
    ]();
    this.waiting += 1;
    process.stdin.resume();
    // An open terminal or pipe must not keep the command alive. A file has no `unref`.
    (process.stdin as Partial<Socket>).unref?.();
    const next = await this.lines.next().catch(() => ({ done: true as const, value: undefined }));
    if (--this.waiting === 0) process.stdin.pause();
    return next.done ? null : next.value;
  }
}

const keyboard = new Keyboard();

/**
 * Answers a driver's debugger, which cannot read the terminal from a process group of its own. The
 * other end is `python-shim/sparkdtc/runner/plugins/console.py`.
 */
export function withConsole(listener: DriverListener, scratch: string): DriverListener {
  return {
    output: (line, stream) => listener.output(line, stream),
    event: async (event) => {
      await listener.event(event);
      if (event.type === "debugger" && event.active) await answerPrompt(scratch);
    },
  };
}

async function answerPrompt(scratch: string): Promise<void> {
  process.stderr.write(await readFile(path.join(scratch, PROMPT_FILE)).catch(() => ""));
  // Not awaited: the driver may die, or be interrupted, while the user thinks.
  void keyboard
    .readLine()
    .then((line) => {
      if (!process.stdin.isTTY || line === null) process.stderr.write("\n");
      return appendFile(path.join(scratch, ANSWERS_FILE), `${JSON.stringify(line)}\n`);
    })
    .catch(() => undefined);
}
