import { expect, test } from "@jest/globals";
import { SaxesParser } from "saxes";

import type { RunRecord } from "../../harness/protocol/record.js";
import { secretMask } from "../../harness/protocol/secrets.js";
import { junitXml } from "../../harness/report/junit.js";
import { terminalReporter } from "../../harness/report/terminal.js";

const HOSTILE = `<a href="x">&amp; ]]> \u0000\u001b[2J\u0007\ud800 é😀\r\nnext`;
const failed = { status: "failed", durationMs: 1500, checkpoints: [], jobs: [] } as const;

function recordOf(fields: Partial<RunRecord>): RunRecord {
  const empty = { tests: [], checkpoints: [], warnings: [], durationMs: 2000 };
  return { schemaVersion: 1, status: "failed", exitCode: 1, ...empty, ...fields };
}

const hostileTest = { ...failed, checkpoints: [], jobs: [], id: `S::${HOSTILE}`, message: HOSTILE };

function elements(xml: string) {
  const found: Record<string, Record<string, string>> = {};
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => (found[name] = attributes));
  parser.write(xml).close();
  return found;
}

test("JUnit XML is well formed whatever the text, and keeps what XML can hold", () => {
  const { testcase, failure, testsuite } = elements(junitXml(recordOf({ tests: [hostileTest] })));
  const kept = `<a href="x">&amp; ]]> \\u0000\\u001b[2J\\u0007\\ud800 é😀\r\nnext`;
  expect(testcase).toEqual({ classname: "S", name: kept, time: "1.500" });
  expect(failure).toEqual({ message: kept });
  expect(testsuite).toMatchObject({ tests: "1", failures: "1", errors: "0" });
});

test("JUnit XML shows a failure outside the tests as an error", () => {
  const xml = junitXml(recordOf({ error: { code: "COMPILE_ERROR", message: "broken" } }));
  expect(elements(xml)).toMatchObject({
    error: { message: "broken" },
    testsuites: { errors: "1" },
  });
});

function shown(isTTY: boolean, env: NodeJS.ProcessEnv): string {
  let text = "";
  const out = { isTTY, write: (chunk: unknown) => Boolean((text += String(chunk))) };
  const report = terminalReporter({ out, err: out, env, mask: (same) => same });
  report({ type: "begin", project: "/", master: "local[2]", embedded: true });
  report({ type: "test-end", test: hostileTest });
  report({ type: "end", record: recordOf({ tests: [hostileTest] }) });
  return text;
}

test("a test's text cannot steer the terminal", () => {
  const text = shown(false, {});
  expect(text).toContain("é😀");
  expect(text.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
});

test.each([
  [true, {}, true],
  [true, { NO_COLOR: "1" }, false],
  [true, { TERM: "dumb" }, false],
  [false, {}, false],
  [false, { FORCE_COLOR: "1" }, true],
])("on a terminal (%s) with %j, colour is %s", (isTTY, env, coloured) => {
  expect(shown(isTTY, env).includes("\u001b[31m")).toBe(coloured);
});

test.each([
  [{ "spark.hadoop.fs.s3a.secret.key": "abcdef12" }, "key abcdef12.", "key ***."],
  [{ HARNESS_STORE_KEY: "abcdef12" }, "abcdef12", "***"],
  [{ GITHUB_TOKEN: "abcdef12" }, "abcdef12", "***"],
  [{ GPG_PASSPHRASE: "abcdef12" }, "abcdef12", "***"],
  [{ "spark.hadoop.fs.s3a.encryption.key": "abcdef12" }, "abcdef12", "***"],
  [{ "spark.io.encryption.keygen.algorithm": "HmacSHA1" }, "HmacSHA1", "HmacSHA1"],
  [{ "spark.app.name": "abcdef12" }, "abcdef12", "abcdef12"],
  [{}, "jdbc:mysql://me:p@ss@db/x", "jdbc:mysql://***@db/x"],
  [{}, "abfs://container@account/x", "abfs://container@account/x"],
])("with %j, %s is shown as %s", (source, text, masked) => {
  expect(secretMask(source)(text)).toBe(masked);
});
