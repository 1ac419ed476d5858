import fs from "node:fs";
import path from "node:path";

import { beforeAll, expect, test } from "@jest/globals";
import { execa } from "execa";

import {
  expectComputed,
  expectRestored,
  KNOWN,
  realInputs,
  runExample,
  type Example,
} from "../support/examples.js";
import { copyExample } from "../support/fixtures.js";
import { describeWithData, REPOSITORY, runHarness, runJson } from "../support/harness.js";

const projects = {} as Record<Example, string>;
beforeAll(async () => {
  projects.scala = await copyExample("scala");
  projects.pyspark = await copyExample("pyspark");
});

async function submitTwice(example: Example, args: string[], line: string): Promise<void> {
  const first = await runExample(projects[example], ["submit", ...args]);
  expectComputed(first, 1, [line]);
  expectRestored(await runExample(projects[example], ["submit", ...args]), first, [line]);
}

test("the demo shows a miss, then a hit, then rows", async () => {
  const { stdout } = await execa("npm", ["run", "demo"], { cwd: REPOSITORY });
  const [, first, second, shown] = stdout.split(/^\$ harness .*$/m);
  expect(first).toMatch(/0 hits, 2 misses/);
  expect(second).toMatch(/2 hits, 0 misses/);
  // The README's claim of a new JVM holds only if no driver is kept.
  const status = await runJson<{ drivers: unknown[] }>(["driver", "status"], {
    cwd: path.join(REPOSITORY, "jobs", "scala"),
  });
  expect(status.report.drivers).toEqual([]);
  expect(shown).toMatch(/^word +count$/m);
});

test("pi is submitted, then restored", async () => {
  await submitTwice("scala", ["examples.Pi", "--", "3"], "pi is about 3.14");
});

describeWithData("a submitted example", (shared) => {
  const { TEXT_FILE, EDGE_FILE } = realInputs(shared);

  test.each<[string, Example, string, string]>([
    ["examples.WordCount", "scala", TEXT_FILE, KNOWN.words],
    ["examples.Triangles", "scala", EDGE_FILE, KNOWN.triangles],
    ["examples.PageRank", "scala", EDGE_FILE, KNOWN.ranks],
    ["count_words.py", "pyspark", TEXT_FILE, KNOWN.words],
  ])("%s gives the known answer, then restores it", async (main, example, file, line) => {
    await submitTwice(example, [main, "--", file], line);
  });

  test("misses after an edit, and explain names the Scala method and line", async () => {
    const cwd = await copyExample("scala");
    const submit = () => runExample(cwd, ["submit", "examples.WordCount", "--", TEXT_FILE]);
    await submit();
    const file = path.join(cwd, "src/main/scala/examples/WordCount.scala");
    const source = fs.readFileSync(file, "utf8");
    fs.writeFileSync(file, source.replace("toLowerCase", "toUpperCase"));
    const line = source.split("\n").findIndex((text) => text.includes("toLowerCase")) + 1;

    const { checkpoints, output } = await submit();
    const cause = new RegExp(`WordCount\\.words.* changed \\(WordCount\\.scala:${line}\\)`);
    expect(output).toContain("THE 34725");
    expect(checkpoints).toMatchObject([{ outcome: "miss", reason: expect.stringMatching(cause) }]);
    expect((await runHarness(["checkpoints", "explain"], { cwd })).stdout).toMatch(cause);
  });
});
