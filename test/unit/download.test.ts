import { createHash } from "node:crypto";
import { once } from "node:events";
import { chmod, readdir, readFile, utimes } from "node:fs/promises";
import http from "node:http";
import https from "node:https";
import type { AddressInfo } from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { afterEach, beforeAll, beforeEach, expect, test } from "@jest/globals";
import { execa } from "execa";
import { create } from "tar";

import { hostOf } from "../../harness/project/toolchain/download.js";
import { fetchMaven } from "../../harness/project/toolchain/maven.js";
import {
  fetchSpark,
  sparkArchive,
  type SparkRelease,
} from "../../harness/project/toolchain/spark-download.js";
import { makeProject, writeFiles } from "../support/harness.js";

const APACHE_PATH = "/apache/spark/spark-4.9.9/pyspark-4.9.9.tar.gz";
type Route = (response: http.ServerResponse, request: http.IncomingMessage) => void;

let archive: Buffer;
let release: SparkRelease;
let server: http.Server;
let base: string;
let cache: string;
let routes: Record<string, Route>;
let requests: string[];

beforeAll(async () => {
  const names = ["deps/bin/spark-submit", "deps/jars/a.jar", "lib/py4j.zip", "pyspark/a.py"];
  const files = [...names, "LICENSE", "NOTICE", "bin/mvn"].map((name) => [`top/${name}`, name]);
  const cwd = await makeProject(Object.fromEntries(files));
  await create({ gzip: true, cwd, file: path.join(cwd, "a.tgz") }, ["top"]);
  archive = await readFile(path.join(cwd, "a.tgz"));
  const sha256 = createHash("sha256").update(archive).digest("hex");
  release = { version: "4.9.9", bytes: archive.length, sha256 };
});

beforeEach(async () => {
  cache = await makeProject();
  routes = { "/spark.tgz": (response) => response.end(archive) };
  requests = [];
  server = http.createServer((request, response) => {
    requests.push(request.url ?? "");
    const route = routes[request.url ?? ""];
    if (route) route(response, request);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});

afterEach(() => {
  server.closeAllConnections();
  server.close();
});

/** With no PATH there is no pip, and the mirror is local, so nothing leaves this machine. */
function setup(env: Record<string, string>, signal = new AbortController().signal) {
  const own = { HARNESS_CACHE_DIR: cache, HARNESS_APACHE_MIRROR: `${base}/apache/`, ...env };
  const seen: number[] = [];
  const progress = (_: string, bytes?: { done: number }) => void (bytes && seen.push(bytes.done));
  return { env: own, signal, progress, warn() {}, seen };
}

const direct = (signal?: AbortSignal) => setup({ HARNESS_SPARK_URL: `${base}/spark.tgz` }, signal);
const cached = () => readdir(path.join(cache, "spark"));

test("a download becomes a Spark home, with progress, and later runs are offline", async () => {
  const first = direct();
  const home = await fetchSpark(first, release);
  expect(await readFile(path.join(home, "jars/a.jar"), "utf8")).toBe("deps/jars/a.jar");
  expect((await readdir(path.join(home, "python"))).sort()).toEqual(["lib", "pyspark"]);
  expect(first.seen.at(-1)).toBe(archive.length);

  routes = {};
  expect(await fetchSpark(direct(), release)).toBe(home);
  expect(await cached()).toEqual(["4.9.9"]);
});

test.each<[string, Route, RegExp]>([
  ["altered", (response) => response.end(Buffer.alloc(archive.length)), /wrong checksum/],
  ["short", (response) => response.end(archive.subarray(0, 50)), /wrong checksum/],
  ["too long", (response) => response.end(Buffer.concat([archive, archive])), /larger than/],
  ["cut off", (response) => response.write("x", () => response.destroy()), /spark.tgz: \w/],
  ["refused", (response) => response.writeHead(503).end(), /HTTP 503/],
])("a download that is %s is an error and leaves nothing", async (_, route, message) => {
  routes["/spark.tgz"] = route;
  await expect(fetchSpark(direct(), release)).rejects.toMatchObject({
    exitCode: 3,
    message: expect.stringMatching(message),
  });
  expect(await cached()).toEqual([]);
});

test("Ctrl-C during a download leaves nothing", async () => {
  const interrupt = new AbortController();
  routes["/spark.tgz"] = (response) => response.write(archive.subarray(0, 50));
  const attempt = { ...direct(interrupt.signal) };
  attempt.progress = (_, bytes) => void (bytes && interrupt.abort());
  await expect(fetchSpark(attempt, release)).rejects.toMatchObject({ exitCode: 130 });
  expect(await cached()).toEqual([]);
});

test("two first runs at once download once", async () => {
  routes["/spark.tgz"] = (response) => void sleep(500).then(() => response.end(archive));
  const homes = await Promise.all([fetchSpark(direct(), release), fetchSpark(direct(), release)]);
  expect(homes[0]).toBe(homes[1]);
  expect(requests).toEqual(["/spark.tgz"]);
});

test("the lock and the half-made folder of a killed run are cleared", async () => {
  const ended = execa(process.execPath, ["-e", ""]);
  await ended;
  await writeFiles(path.join(cache, "spark"), {
    "4.9.9.lock": `${ended.pid} ${os.hostname()}`,
    [`4.9.9.draft-${os.hostname()}-${ended.pid}-abc123/part`]: "half",
  });
  await fetchSpark(direct(AbortSignal.timeout(30_000)), release);
  expect(await cached()).toEqual(["4.9.9"]);
});

test("a lock from another host counts until it is no longer renewed", async () => {
  await writeFiles(cache, { "spark/4.9.9.lock": "1 another-host" });
  const fetching = fetchSpark(direct(), release);
  await sleep(600);
  expect(requests).toEqual([]);
  await utimes(path.join(cache, "spark/4.9.9.lock"), 0, 0);
  await fetching;
  expect(requests).toEqual(["/spark.tgz"]);
});

function serveIndex(login?: string) {
  const page =
    '<a href="../../f/pyspark-4.9.9.tar.gz.asc">x</a><a href="../../f/pyspark-4.9.9.tar.gz#sha256=0">y</a>';
  const guarded =
    (body: string | Buffer): Route =>
    (response, { headers }) => {
      if (headers.authorization === (login && `Basic ${btoa(login)}`)) response.end(body);
      else response.writeHead(401).end();
    };
  routes["/simple/pyspark/"] = guarded(page);
  routes["/f/pyspark-4.9.9.tar.gz"] = guarded(archive);
}

test("a private index is read with its credentials, which no error shows", async () => {
  const env = { PIP_INDEX_URL: `${base.replace("//", "//me:p%40ssword@")}/simple` };
  const failure = await fetchSpark(setup(env), release).catch((error: Error) => error.message);
  expect(failure).toMatch(/\/\/\*\*\*@127.0.0.1.*HTTP 404/);
  expect(failure).not.toContain("ssword");

  serveIndex("me:p@ssword");
  await fetchSpark(setup(env), release);
  expect(requests.at(-1)).toBe("/f/pyspark-4.9.9.tar.gz");
});

test.each([
  ["its configuration", "config", "global.index-url='INDEX'"],
  [
    "its own default",
    "install",
    "  -i, --index-url <url>  Base URL of the Index (default\n INDEX).",
  ],
])("pip is asked for the index in %s", async (_, command, answer) => {
  const text = answer.replace("INDEX", `${base}/simple`);
  const bin = await makeProject({ pip: `#!/bin/sh\n[ $1 != ${command} ] || echo "${text}"\n` });
  await chmod(path.join(bin, "pip"), 0o755);
  serveIndex();
  await fetchSpark(setup({ PATH: bin }), release);
  expect(requests).toEqual(["/simple/pyspark/", "/f/pyspark-4.9.9.tar.gz"]);
});

test("when the index lacks the file, it comes from an Apache site", async () => {
  routes[APACHE_PATH] = (response) => response.end(archive);
  await fetchSpark(setup({ PIP_INDEX_URL: `${base}/simple` }), release);
  expect(requests).toEqual(["/simple/pyspark/", APACHE_PATH]);
});

test("a download goes through the proxy that the environment names", async () => {
  const tunnels: (string | undefined)[] = [];
  server.on("connect", (request, socket) => {
    tunnels.push(request.url);
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    server.emit("connection", socket);
  });
  await fetchSpark(setup({ HTTP_PROXY: base, HARNESS_SPARK_URL: `${base}/spark.tgz` }), release);
  expect(tunnels).toEqual([new URL(base).host]);
});

test("a private certificate authority is asked for by name, and then trusted", async () => {
  const cwd = await makeProject();
  const options = "-newkey rsa:2048 -nodes -subj /CN=own -addext subjectAltName=IP:127.0.0.1";
  await execa({ cwd })`openssl req -x509 ${options.split(" ")} -keyout key -out cert`;
  const [key, cert] = await Promise.all(["key", "cert"].map((name) => readFile(`${cwd}/${name}`)));
  const secure = https.createServer({ key, cert }, (_, response) => response.end(archive));
  await once(secure.listen(0, "127.0.0.1"), "listening");
  const HARNESS_SPARK_URL = `https://127.0.0.1:${(secure.address() as AddressInfo).port}/s.tgz`;
  try {
    await expect(fetchSpark(setup({ HARNESS_SPARK_URL }), release)).rejects.toThrow(
      /SSL_CERT_FILE/,
    );
    await fetchSpark(setup({ HARNESS_SPARK_URL, SSL_CERT_FILE: `${cwd}/cert` }), release);
    expect(await cached()).toEqual(["4.9.9"]);
  } finally {
    secure.closeAllConnections();
    secure.close();
  }
});

test("asking where Spark would come from fails as its download does, and keeps nothing", async () => {
  const ask = () => hostOf(direct(), sparkArchive(direct(), release));
  expect(await ask()).toBe(new URL(base).host);
  expect(await readdir(cache)).toEqual([]);
  routes = {};
  await expect(ask()).rejects.toThrow(/Could not download Spark 4.9.9.\n.*HTTP 404/);
});

test("Maven comes from an Apache site, and is checked like Spark", async () => {
  routes["/apache/maven/maven-3/4.9.9/binaries/apache-maven-4.9.9-bin.tar.gz"] = (response) =>
    response.end(archive);
  await expect(fetchMaven(setup({}), { ...release, sha256: "0" })).rejects.toThrow(/checksum/);
  expect(await readFile(await fetchMaven(setup({}), release), "utf8")).toBe("bin/mvn");
});
