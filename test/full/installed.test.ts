import { cp, readFile } from "node:fs/promises";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { beforeAll, expect, test } from "@jest/globals";
import { execa } from "execa";
import { unzipSync } from "fflate";

import type { RunRecord } from "../../harness/protocol/record.js";
import { makeProject, REPOSITORY, testPython } from "../support/harness.js";
import { warmEnv } from "../support/warm/env.js";

const sources = { "npm pack": "", "a git URL": "" };
// Outside CI a run leaves a warm driver, which must end with this file.
const { HARNESS_DAEMON_DIR } = warmEnv();

/** As in a user's shell: npm hands its own settings down to the scripts that it runs. */
function run(command: string, args: string[], cwd: string) {
  const names = Object.entries(process.env).filter(([name]) => !name.startsWith("npm_"));
  const PATH = process.env.PATH?.split(path.delimiter)
    .filter((folder) => !folder.endsWith(path.join("node_modules", ".bin")))
    .join(path.delimiter);
  const env = {
    ...Object.fromEntries(names),
    PATH,
    HARNESS_PYTHON: testPython(),
    HARNESS_DAEMON_DIR,
  };
  return execa(command, args, { cwd, env, extendEnv: false });
}

// From a copy of the working tree, so that packing does not rebuild the command under other tests.
beforeAll(async () => {
  const copy = await makeProject();
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  for (const file of (await run("git", listing, REPOSITORY)).stdout.split("\0").filter(Boolean)) {
    await cp(path.join(REPOSITORY, file), path.join(copy, file));
  }
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  for (const step of [["init"], ["add", "."], [...author, "commit", "-m", "All"]]) {
    await run("git", step, copy);
  }
  sources["a git URL"] = `git+${pathToFileURL(copy).href}`;
  const packs = await makeProject();
  const { stdout } = await run("npm", ["pack", "--silent", sources["a git URL"]], packs);
  sources["npm pack"] = path.join(packs, stdout.split("\n").at(-1) ?? "");
});

test.each([
  ["npm pack", "globally"],
  ["npm pack", "locally"],
  ["a git URL", "globally"],
  ["a git URL", "locally"],
] as const)("installed from %s %s, it runs a Scala and a PySpark project", async (source, how) => {
  const place = await makeProject({ "package.json": "{}" });
  const flags = how === "globally" ? ["--global", "--prefix", place] : [];
  await run("npm", ["install", "--no-audit", ...flags, sources[source]], place);
  const harness = path.join(place, how === "globally" ? "bin" : "node_modules/.bin", "harness");

  const project = await makeProject();
  for (const language of ["scala", "pyspark"]) {
    const cwd = path.join(project, language);
    await run(harness, ["init", language, "--project", cwd], project);
    const { stdout } = await run(harness, ["test-on-cluster", "--json"], cwd);
    expect((JSON.parse(stdout) as RunRecord).tests).toMatchObject([
      { status: "passed", checkpoints: [{ outcome: "miss" }] },
    ]);
  }
  if (how === "locally") return;
  const { stdout } = await run(harness, ["library"], path.join(project, "pyspark"));
  const wheel = unzipSync(await readFile(stdout.split("\n").at(-1) ?? ""));
  expect(Object.keys(wheel)).toEqual(
    expect.arrayContaining(["sparkdtc_pytest.py", expect.stringMatching(/^sparkdtc\/jvm\/.*jar$/)]),
  );
});
