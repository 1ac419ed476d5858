import { existsSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";

import type { Trial } from "../../../driver/test-host.js";
import { replaceFile } from "../../../project/disk/replace-file.js";
import { ExitCode, HarnessError } from "../../../protocol/errors.js";
import type { Ask, Questions } from "../../../protocol/generation.js";
import { readAnswer } from "./answers.js";

export type Asker = <K extends keyof Questions>(
  ask: K,
  of: Questions[K][0],
) => Promise<Questions[K][1]>;

const POLL_MS = 5;

/** Lends `use` the driver that `trial` runs, through files in `folder`, and then lets it end. */
export async function converse<T>(
  folder: string,
  trial: Promise<Trial>,
  use: (ask: Asker) => Promise<T>,
): Promise<T> {
  let [count, isOver] = [0, false];
  const over = (): boolean => (isOver = true);
  const ended = trial.then(over, over);
  const put = (ask: Ask): Promise<void> =>
    replaceFile(path.join(folder, `${++count}.ask.json`), JSON.stringify(ask));
  const ask: Asker = async <K extends keyof Questions>(name: K, of: Questions[K][0]) => {
    await put({ ask: name, of } as Ask);
    const file = path.join(folder, `${count}.answer.json`);
    while (!existsSync(file)) {
      if (isOver) throw silence(await trial);
      await setTimeout(POLL_MS);
    }
    return readAnswer(file, name, of);
  };
  try {
    return await use(ask);
  } finally {
    await put({ ask: "end" });
    await ended;
  }
}

function silence({ error, tests }: Trial): HarnessError {
  const cause = tests.find(({ message }) => message)?.message ?? "It gave no reason.";
  const message = `The driver ended before it had answered. ${cause}\nSee the log in .harness/logs.`;
  return error ?? new HarnessError("GENERATION_FAILED", message, ExitCode.failed);
}
