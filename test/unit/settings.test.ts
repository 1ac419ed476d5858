import path from "node:path";

import { expect, test } from "@jest/globals";

import { resolveSettings } from "../../harness/project/settings/index.js";
import { makeProject } from "../support/harness.js";

async function withConfig(content: string | Buffer, flags = {}, env = {}) {
  const project = await makeProject({ "harness.config.json": content });
  return resolveSettings({ project, ...flags }, env, "/elsewhere");
}

test("a flag beats a variable, which beats the config file", async () => {
  const settings = await withConfig(
    '{"master": "local[1]", "hash": "md5", "format": "avro", "conf": {"a": 1, "b": 1, "c": 1}}',
    { master: "local[3]", conf: ["c=x=3"] },
    { HARNESS_MASTER: "local[2]", HARNESS_HASH: "sha1", HARNESS_CONF: "b=2\nc=2" },
  );
  expect(settings).toMatchObject({ master: "local[3]", hash: "sha1", format: "avro" });
  expect(settings.conf).toEqual({ a: "1", b: "2", c: "x=3" });
});

test("a path starts from the project in the config file, and from the working directory in a flag", async () => {
  const settings = await withConfig('{"store": "cache"}', { junit: "out.xml" });
  expect(settings.store).toBe(path.join(settings.project, "cache"));
  expect(settings.junit).toBe("/elsewhere/out.xml");
});

test("a repeated flag is a list of whole items, and a variable is split at blanks", async () => {
  const flags = { javaOption: "-Da=b c", module: ["core", "app"], classPath: "a.jar:b" };
  const settings = await withConfig("{}", flags, { HARNESS_BUILD_ARGS: `-Pbig -Dx="y z"` });
  expect(settings).toMatchObject({
    javaOptions: ["-Da=b c"],
    modules: ["core", "app"],
    classPath: ["/elsewhere/a.jar", "/elsewhere/b"],
    buildArgs: ["-Pbig", "-Dx=y z"],
  });
});

test.each([
  ["utc", "UTC"],
  ["europe/berlin", "Europe/Berlin"],
  ["Asia/Kolkata", "Asia/Kolkata"],
  ["Etc/GMT+2", "Etc/GMT+2"],
])("the zone %s is given to the JVM as %s", async (timeZone, expected) => {
  expect((await withConfig("{}", { timeZone })).timeZone).toBe(expected);
});

const clean = '{\n"master": "local[2]",\n"storeMaxSize": "2 GB"\n}\n';
test.each([
  ["a byte-order mark", `\uFEFF${clean}`],
  ["CRLF", clean.replaceAll("\n", "\r\n")],
  ["comments", `// why\n${clean.replace(",", ", /* how */")}`],
  ["a trailing comma", clean.replace('GB"', 'GB",')],
  ["UTF-16", Buffer.from(`\uFEFF${clean}`, "utf16le")],
])("a config file with %s reads like a clean one", async (_, content) => {
  expect(await withConfig(content)).toMatchObject({ master: "local[2]", storeMaxSize: 2 ** 31 });
});

test.each([
  ['{"mastr": "x"}', /unknown key, "mastr"\. Did you mean master\?/],
  ['{"keep-master": true}', /Did you mean keepMaster\?/],
  ['{\n"master" "x"}', /harness.config.json:2 is not valid JSON \(colon expected\)/],
  ["[]", /must hold one JSON object/],
  ['{"checkpoints": "strikt"}', /"checkpoints" in harness.config.json must be one of .* strict\?/],
  ['{"timeout": -1}', /seconds above 0/],
  ['{"shard": "3/2"}', /must be i\/n/],
  ['{"shard": "0/2"}', /must be i\/n/],
  ['{"workers": 0}', /whole number from 1 to 64/],
  ['{"retries": 1.5}', /whole number from 0/],
  ['{"timeZone": "Europe/Berln"}', /Did you mean Europe\/Berlin\?/],
  ['{"timeZone": "+02:00"}', /must be a zone's name/],
  ['{"timeZone": "PST"}', /must be a zone's name/],
  ['{"storeMaxSize": "10 apples"}', /must be a size/],
  ['{"conf": {"spark": {"a": 1}}}', /must give "spark" a string/],
])("the config %j is wrong usage", async (content, message) => {
  await expect(withConfig(content)).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(message),
  });
});
