import { lstatSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { resolveSettings } from "../../harness/project/settings/index.js";
import { toHarnessError } from "../../harness/protocol/errors.js";
import { MAX_BYTES, MAX_DEPTH, megabytes } from "../../harness/protocol/limits.js";
import { makeProject, REPOSITORY } from "../support/harness.js";
import * as spoil from "../support/malformed/spoil.js";
import { PARSERS, type Parser } from "../support/malformed/parsers.js";
import { releasedProject } from "../support/released.js";

const MAX_MESSAGE = 2000;

function casesOf(parser: Parser, whole: Buffer): spoil.Spoiled[] {
  const { open, seal } = parser.envelope ?? { open: String, seal: String };
  const json = open(whole.toString());
  return [
    ...spoil.spoiledBytes(whole),
    ...spoil.laterVersion(json, seal),
    ...(parser.isSealed ? [] : spoil.spoiledFields(json, seal)),
    ...(parser.maxBytes ? [spoil.tooLarge(whole, parser.maxBytes)] : []),
    ...(parser.isFresh ? [] : [spoil.FOLDER]),
    ...(parser.isFresh || parser.mayBePipe ? [] : [spoil.PIPE]),
  ];
}

function stampOf(file: string): string {
  const found = lstatSync(file, { throwIfNoEntry: false, bigint: true });
  return `${found?.ino} ${found?.size} ${found?.mtimeNs}`;
}

/** What is wrong with the way that the parser met it, if anything. */
async function faultOf(parser: Parser, project: string, one: spoil.Spoiled): Promise<string> {
  const file = path.join(project, parser.file);
  rmSync(file, { recursive: true, force: true });
  one.put(file);
  const before = stampOf(file);
  let mustStay = one.isForeign;
  try {
    if ((await parser.open(project, file)) && one.isFatal) return "it was taken for whole";
    await parser.rewrite?.(project);
  } catch (thrown) {
    const { code, message } = toHarnessError(thrown);
    const start = JSON.stringify(message.slice(0, 300));
    if (!parser.codes?.includes(code)) return `${code}: ${start}`;
    if (message.length > MAX_MESSAGE) return `its message is too long: ${start}`;
    if (/call stack|Cannot convert|\[object /i.test(message)) return `no cause is given: ${start}`;
    if (!/\.\s+\S|must /.test(message)) return `no next step is given: ${start}`;
    await parser.rewrite?.(project).catch(() => undefined);
    mustStay = true;
  }
  if ("polluted" in {}) return "it reached Object.prototype";
  return mustStay && stampOf(file) !== before ? "it was not left alone" : "";
}

test.each(Object.entries(PARSERS))(
  "%s, however malformed, gets a clear error or counts as missing",
  async (_, parser) => {
    const project = await releasedProject();
    const { sample } = parser;
    const file = path.join(project, parser.file);
    mkdirSync(path.dirname(file), { recursive: true });
    if (sample) writeFileSync(file, typeof sample === "string" ? sample : JSON.stringify(sample));
    expect(await parser.open(project, file)).toBe(true);

    const faults: string[] = [];
    for (const one of casesOf(parser, readFileSync(file))) {
      const fault = await faultOf(parser, project, one);
      if (fault) faults.push(`${one.name}: ${fault}`);
    }
    expect(faults).toEqual([]);
  },
);

test("a config file cannot hide settings in a prototype", async () => {
  const project = await makeProject({ "harness.config.json": '{"__proto__":{"master":"yarn"}}' });
  await expect(resolveSettings({ project }, {})).rejects.toThrow(/unknown key, "__proto__"/);
});

test("the manual states each limit", () => {
  const manual = readFileSync(path.join(REPOSITORY, "docs/limits.md"), "utf8");
  const stated = new Set(manual.match(/\d+ MB/g));
  expect(stated).toEqual(new Set(Object.values(MAX_BYTES).map(megabytes)));
  expect(manual).toContain(`${MAX_DEPTH} levels`);
});
