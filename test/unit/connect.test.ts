import { once } from "node:events";
import http from "node:http";
import type { AddressInfo } from "node:net";

import { expect, test } from "@jest/globals";

import { parseAddress, secretsIn } from "../../harness/driver/connect/address.js";
import { ConnectServer } from "../../harness/driver/connect/server.js";
import { withWhatIsMissing } from "../../harness/features/run/verdicts/missing.js";
import { Tally } from "../../harness/features/run/verdicts/tally.js";
import type { DriverEvent } from "../../harness/protocol/events.js";
import { secretMask } from "../../harness/protocol/secrets.js";

const SERVER = { url: "sc://host:1", embedded: false, remote: "sc://host:1/;token=t" };
const CLUSTER = { url: "spark://host:1", embedded: false };

test.each([
  ["sc://host", { authority: "host:15002", isEncrypted: false }],
  ["sc://[::1]:1/;use_ssl=true", { authority: "[::1]:1", isEncrypted: true }],
  ["sc://localhost:1/;token=a%2Bb", { token: "a+b", isEncrypted: false }],
  ["sc://host:1/;token=a;x-tenant=b", { isEncrypted: true, headers: { "x-tenant": "b" } }],
])("%s is read as Spark's clients read it", (remote, expected) => {
  expect(parseAddress(remote, {})).toMatchObject(expected);
});

test.each(["sc://host:port", "sc://host/;token", "sc://host/;token=", "sc://host/;session_id=1"])(
  "%s is wrong usage",
  (remote) =>
    expect(() => parseAddress(remote, {})).toThrow(expect.objectContaining({ exitCode: 2 })),
);

test("a token is masked as written, as sent, and in an address however short", () => {
  const mask = secretMask(secretsIn("sc://host/;token=one%2Btwo"));
  expect(mask("one%2Btwo one+two sc://h/;token=x;a=b")).toBe("*** *** sc://h/;token=***;a=b");
});

test("a web server's port, and then a closed one, are each a broken environment", async () => {
  const web = http.createServer().listen(0, "127.0.0.1");
  await once(web, "listening");
  const server = new ConnectServer(`sc://127.0.0.1:${(web.address() as AddressInfo).port}`, {});
  const probe = () => server.probe(new AbortController().signal);
  await expect(probe()).rejects.toThrow("does not answer as a Spark Connect server");
  await new Promise((resolve) => web.close(resolve));
  await expect(probe()).rejects.toMatchObject({
    exitCode: 3,
    message: expect.stringContaining("does not answer (ECONNREFUSED)"),
  });
});

const session: DriverEvent = { type: "remote-session", master: SERVER.url, id: "1" };
const refusal: DriverEvent = { type: "unsupported", feature: "rdd" };
const passing = (id: string, ...during: DriverEvent[]): DriverEvent[] => [
  { type: "test-start", id },
  ...during,
  { type: "test-end", id, status: "passed", durationMs: 1 },
];

test.each<[string, DriverEvent[], string[]]>([
  ["a caught refusal", [...passing("a::1", refusal), ...passing("a::2")], ["error", "passed"]],
  [
    "a refusal in its suite's set-up",
    [{ type: "suite", id: "a" }, refusal, ...passing("a::1"), ...passing("b::1")],
    ["error", "passed"],
  ],
  [
    "a local context beside the session",
    [{ type: "context", master: "local" }, session, ...passing("a::1"), ...passing("a::2")],
    ["error", "error"],
  ],
  ["another server", passing("a::1", { ...session, master: "sc://other:1" }, session), ["error"]],
])("a test does not pass after %s", (_, events, expected) => {
  const tally = new Tally({ master: SERVER, keepMaster: false, locate: () => undefined });
  for (const event of [session, ...events]) tally.observe(event);
  expect(tally.tests.map(({ status }) => status)).toEqual(expected);
});

test.each([
  ["java.lang.NoClassDefFoundError: a/B$", "Lost task 0.0", "a.B$ is missing on the executors"],
  ["java.lang.ClassNotFoundException: [La.B;", "", "class a.B is missing on the driver"],
  ["ModuleNotFoundError: No module named 'a.b'", "PythonException", "a.b is missing on the exec"],
])("%s gets its advice on the second line", (first, trace, advice) => {
  const message = withWhatIsMissing({ message: `${first}\nmore`, trace }, CLUSTER);
  expect(message?.split("\n")).toEqual([first, expect.stringContaining(advice), "more"]);
});

test("a class that failed to initialise is not called missing", () => {
  const message = "java.lang.NoClassDefFoundError: Could not initialize class a.B";
  expect(withWhatIsMissing({ message, trace: "Lost task 0.0" }, CLUSTER)).toBe(message);
});
