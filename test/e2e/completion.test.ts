import fs from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { makeProject, REPOSITORY, runHarness } from "../support/harness.js";

/** What bash offers for the last of `words`, with the printed script loaded. */
async function offered(words: string[]): Promise<{ choices: string[]; files: string[] }> {
  const cwd = await makeProject();
  fs.symlinkSync(path.join(REPOSITORY, "bin", "harness.js"), path.join(cwd, "harness"));
  const script = `source <(harness completion)
    COMP_WORDS=(harness ${words.join(" ")}) COMP_CWORD=${words.length}
    $(complete -p harness | grep -o '_harness\\w*')
    echo "\${COMPREPLY[@]}"`;
  const env = { SHELL: "/bin/bash", PATH: `${cwd}${path.delimiter}${process.env.PATH}` };
  const { stdout } = await runHarness([], { through: ["bash", "-c", script], cwd, env });
  return { choices: stdout.split(" "), files: fs.readdirSync(cwd) };
}

test.each([
  [["fl"], ["flaky"]],
  [["flaky", "--va"], ["--vary"]],
  [["test", "--keep-m"], ["--keep-master"]],
  [
    ["driver", "st"],
    ["status", "stop"],
  ],
  [["init", "--proj"], ["--project"]],
  [["init", "py"], ["pyspark"]],
  [["flaky", "--vary", "row"], ["row-order"]],
  [["mutate", "--operators", "JT"], ["JTR"]],
  [
    ["test", "--checkpoints", "o"],
    ["on", "off"],
  ],
])("bash completes %j, and runs no command", async (words, choices) => {
  expect(await offered(words)).toEqual({ choices, files: ["harness"] });
});

test("zsh gets its own script, and choices with descriptions", async () => {
  const env = { SHELL: "/bin/zsh" };
  expect((await runHarness(["completion"], { env })).stdout).toMatch(/^#compdef harness/);
  const { stdout } = await runHarness(["--get-yargs-completions", "harness", ""], { env });
  expect(stdout).toContain("flaky:Find the tests that pass by luck");
});
