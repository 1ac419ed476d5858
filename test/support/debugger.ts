import { setTimeout as sleep } from "node:timers/promises";

import { execa } from "execa";

import { makeProject, startHarness, type RunOptions } from "./harness.js";
import { freePort } from "./clusters/standalone.js";

export const TWICE = {
  "src/main/scala/Twice.scala": `object Twice {
  def of(number: Int): Int = number * 2
  def unused(number: Int): Int = number
}`,
  "src/test/scala/TwiceSuite.scala": `class TwiceSuite extends org.scalatest.funsuite.AnyFunSuite {
  test("doubles") { assert(Twice.of(21) == 42) }
}`,
};

/** Runs a suite under jdb, which stops it in the code under test for longer than its time-out. */
export async function debugSuite(options: RunOptions = {}) {
  const [cwd, port] = [await makeProject(TWICE), String(await freePort())];
  const command = startHarness(["test", "--debug-port", port, "--timeout", "1"], {
    ...options,
    cwd,
  });
  const [program = "", ...args] = [
    ...(options.through ?? []),
    "jdb",
    "-attach",
    `127.0.0.1:${port}`,
  ];
  const script: [prompt: string, answer: string][] = [
    ["main[1]", "stop in Twice$.of\ncont\n"],
    ["Breakpoint hit", "print number\n"],
    ["number = ", "cont\n"],
  ];
  let session = "";
  // It is refused until the driver listens.
  while (command.exitCode === null && script.length > 0) {
    const jdb = execa(program, args, { reject: false, buffer: false });
    jdb.stdout.on("data", (data) => {
      session += String(data);
      const [prompt, answer] = script[0] ?? [];
      if (!prompt || !session.includes(prompt)) return;
      script.shift();
      setTimeout(() => jdb.stdin.write(answer!), 1_000);
    });
    await Promise.all([jdb, sleep(2_000)]);
  }
  return { session, exitCode: (await command).exitCode };
}
