import { readFile } from "node:fs/promises";
import path from "node:path";

import { afterAll, expect, test } from "@jest/globals";

import { splitWords } from "../../harness/project/words.js";
import { TestCluster } from "../support/clusters/native.js";
import { makeProject, runHarness, writeFiles } from "../support/harness.js";
import { blocksOf, linesMissing, type Block } from "../support/manual.js";

/** The sentence before a block says what the reader is to do with it. */
const INSTRUCTION = /(save|edit|add to) `([^`]+)`:\s*$/i;
const NEW_FOLDER = /In an empty folder[^\n]*\s*$/;
const COMMAND = /^\$ harness (.*)\n((?:(?!\$ ).*\n)*)/gm;
const BAD_RESULT = /^Tests +\d+ (failed|flaky)/m;

const cluster = new TestCluster();
const env = { ...cluster.env, HARNESS_WARM: "true" };
const folders: string[] = [];
afterAll(async () => {
  await cluster.remove();
  for (const cwd of folders) await runHarness(["driver", "stop", "--force"], { cwd });
});

async function changeFile(cwd: string, { before, code }: Block): Promise<void> {
  const [, verb = "", file = ""] = INSTRUCTION.exec(before) ?? [];
  if (/save/i.test(verb)) return writeFiles(cwd, { [file]: code });
  const text = await readFile(path.join(cwd, file), "utf8");
  if (/add/i.test(verb)) return writeFiles(cwd, { [file]: `${text}\n\n${code}` });
  const [removed = "", added = ""] = code.split("\n").map((line) => line.slice(1));
  expect(text).toContain(removed);
  await writeFiles(cwd, { [file]: text.replace(removed, () => added) });
}

async function type(cwd: string, { code }: Block): Promise<void> {
  for (const [, command = "", shown = ""] of code.matchAll(COMMAND)) {
    const { exitCode, stdout, stderr } = await runHarness(splitWords(command), { cwd, env });
    const output = `${command}\n${stdout}\n${stderr}`;
    expect({ output, exitCode, missing: linesMissing(shown, stdout) }).toEqual({
      output,
      exitCode: BAD_RESULT.test(shown) ? 1 : 0,
      missing: [],
    });
  }
}

test("a reader who follows the tutorial sees what it shows", async () => {
  const blocks = blocksOf("docs/tutorial.md");
  for (const block of blocks) {
    if (NEW_FOLDER.test(block.before)) folders.unshift(await makeProject());
    await (block.language === "console" ? type : changeFile)(folders[0] ?? "", block);
  }
  expect([folders.length, blocks.length > 15]).toEqual([2, true]);
}, 1_800_000);
