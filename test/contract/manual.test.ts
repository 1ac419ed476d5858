import { existsSync } from "node:fs";
import path from "node:path";

import { expect, jest, test } from "@jest/globals";

import { parserOf } from "../../harness/cli/main.js";
import { filesUnder } from "../../harness/project/disk/files.js";
import { splitWords } from "../../harness/project/words.js";
import { messageOf } from "../../harness/protocol/errors.js";
import { REPOSITORY } from "../support/harness.js";
import { EXAMPLES } from "../support/manual-examples.js";
import { FENCE, linesMissing, PAGES, read } from "../support/manual.js";

/** Where a shell would begin a command, up to where it would end it. */
const COMMAND = /(?:^ *(?:\$ )?|npx |[;{(] ?|&& |or: |^\w+=\S+ )harness +([^#;|&>)\n]*)/gm;
/** Stands for words that the reader supplies. */
const PLACEHOLDER = /^(…|\[.*\]|<.*)$/;

// yargs prints the script of "completion" as it parses that line.
jest.spyOn(console, "log").mockReturnValue();

function commandsIn(text: string): string[] {
  const blocks = [...text.matchAll(FENCE)].map(([, , code = ""]) => code.replaceAll("\\\n", ""));
  const spans = [...text.replace(FENCE, "").matchAll(/`([^`]+)`/g)].map(([, code = ""]) =>
    code.replaceAll("\n", " "),
  );
  return [...blocks, ...spans]
    .map((code) => code.replace(/\$\{\{.*?\}\}/g, "1"))
    .flatMap((code) => [code.replace(/"\$\(.*\)"/g, "x"), ...(code.match(/(?<=\$\().*/g) ?? [])])
    .flatMap((code) => [...code.matchAll(COMMAND)].map(([, line = ""]) => line.trim()));
}

/** Why the command would refuse the line, if so. Prose may name a command without its arguments. */
async function refusalOf(line: string): Promise<string | undefined> {
  const words = splitWords(line).filter(
    (word, at, all) => !PLACEHOLDER.test(word) || all[at - 1]?.startsWith("--"),
  );
  const accepted = new Error();
  try {
    await parserOf(words.filter((word) => !["--help", "--version"].includes(word)))
      .middleware(() => Promise.reject(accepted))
      .parseAsync();
    return undefined;
  } catch (error) {
    const isMention = /^Name |needs an argument/.test(messageOf(error)) && words.length < 2;
    return error === accepted || isMention ? undefined : messageOf(error);
  }
}

/** As GitHub makes them. */
function anchorsOf(text: string): string[] {
  const seen = new Map<string, number>();
  return [...text.replace(FENCE, "").matchAll(/^#+ (.*)/gm)].map(([, title = ""]) => {
    const anchor = title
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-");
    const earlier = seen.get(anchor) ?? 0;
    seen.set(anchor, earlier + 1);
    return earlier === 0 ? anchor : `${anchor}-${earlier}`;
  });
}

function linksIn(page: string): { link: string; file: string; anchor?: string }[] {
  const prose = read(page)
    .replace(FENCE, "")
    .replace(/`[^`]*`/g, "");
  return [...prose.matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, link = ""]) => {
    const [target, anchor] = link.split("#");
    return { link, anchor, file: target ? path.join(path.dirname(page), target) : page };
  });
}

test("a wrong flag or command is found in a block, in prose and in a pipeline", async () => {
  const text =
    "```sh\n$ harness test --mastr x # no\n```\n`harness tset` `a; harness data lst | b`";
  expect(await Promise.all(commandsIn(text).map(refusalOf))).toEqual([
    expect.stringContaining("Unknown flag --mastr"),
    expect.stringContaining('Unknown command "tset"'),
    expect.stringContaining('"lst"'),
  ]);
});

test("the command accepts every command line in the manual", async () => {
  const lines = PAGES.flatMap((page) => commandsIn(read(page)).map((line) => ({ page, line })));
  const refused: string[] = [];
  for (const { page, line } of lines) {
    const refusal = await refusalOf(line);
    if (refusal) refused.push(`${page}: harness ${line}: ${refusal}`);
  }
  expect(refused).toEqual([]);
  expect(lines.length).toBeGreaterThan(80);
});

test("the command accepts every example in its own help", async () => {
  const sources = filesUnder(path.join(REPOSITORY, "harness/cli")).map(read).join("\n");
  const lines = [...sources.matchAll(/\.example\(\s*(["'])\$0 (.*?)\1,/g)].map(
    ([, , line]) => line,
  );
  expect((await Promise.all(lines.map((line = "") => refusalOf(line)))).filter(Boolean)).toEqual(
    [],
  );
  expect(lines.length).toBeGreaterThan(40);
});

test("every link in the manual leads to a file, and to its heading", () => {
  const broken = PAGES.flatMap((page) =>
    linksIn(page)
      .filter(({ file, anchor }) => {
        if (!existsSync(path.join(REPOSITORY, file))) return true;
        return anchor !== undefined && !anchorsOf(read(file)).includes(anchor);
      })
      .map(({ link }) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
  expect(PAGES.flatMap(linksIn).length).toBeGreaterThan(100);
});

test("every Scala and Python example has a setting to be run in", () => {
  expect(EXAMPLES.filter(({ isKnown }) => !isKnown).map(({ name }) => name)).toEqual([]);
  expect(EXAMPLES.length).toBeGreaterThan(15);
});

test("output that a page shows may differ in times and padding, but not in facts or order", () => {
  const output = "  hit    a  2 rows, 1.2 KB, saved 40 ms\nTests  1 passed";
  expect(linesMissing("hit a 2 rows, 9 B, saved 1.5 s\n\nTests … passed", output)).toEqual([]);
  expect(linesMissing("hit a 3 rows, 9 B, saved 1.5 s", output)).toHaveLength(1);
  expect(linesMissing("Tests 1 passed\nhit …", output)).toEqual(["hit …"]);
});
