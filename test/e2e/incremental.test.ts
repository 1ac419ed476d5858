import { readdirSync, statSync, utimesSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { residents } from "../../harness/project/daemon/fleet.js";
import { endDaemon, signalDaemon } from "../../harness/project/daemon/process.js";
import { writeJar } from "../../harness/project/toolchain/jar.js";
import { makeProject } from "../support/harness.js";
import { compilers, contentOf, putSources, type Sources } from "../support/incremental.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();
const RATE = "src/main/scala/Rate.scala";

describe("the warm compiler", () => {
  let build: Awaited<ReturnType<typeof compilers>>;
  let project: string;
  let sources: Sources = {
    "src/main/scala/Other.scala": "object Other { def rate = Rate.Percent }",
    "src/test/scala/Check.scala": "class Check { def rate = Rate.Percent }",
  };
  let percent = 100;
  const edit = (more: Sources = {}): Promise<void> => {
    sources = { ...sources, [RATE]: `object Rate { final val Percent = ${++percent} }`, ...more };
    return putSources(project, sources);
  };
  const expectClean = async () =>
    expect(await build.warm(project)).toEqual(await build.clean(sources));
  const signalCompiler = (signal: NodeJS.Signals): void => {
    for (const { home, record } of residents(env)) signalDaemon(home, record.pid, signal);
  };
  /** Holds the compiler back, so that `act` falls between the command's plan and its result. */
  async function during<T>(compile: () => Promise<T>, act: () => unknown): Promise<T> {
    signalCompiler("SIGSTOP");
    const result = compile();
    result.catch(() => undefined);
    while (!residents(env).some(({ home }) => home.isClaimed())) await sleep(5);
    await act();
    signalCompiler("SIGCONT");
    return result;
  }

  beforeAll(async () => {
    [build, project] = [await compilers(env, "2.13.18"), await makeProject()];
    await edit({ "src/test/scala/Gone.scala": "class Gone" });
    await build.warm(project);
  });

  test("makes new folders, shares the classes that stay, and leaves the old folders whole", async () => {
    const before = await build.folders(project);
    const content = before.code.map(contentOf);
    await edit();
    const after = await build.folders(project);
    const inode = ({ code }: typeof after) => statSync(path.join(code[0] ?? "", "Gone.class")).ino;
    expect(inode(after)).toBe(inode(before));
    expect(after.code.map(contentOf)).not.toEqual(content);
    expect(before.code.map(contentOf)).toEqual(content);
  });

  test("follows a deleted file, and an edit that keeps size and time, across a cold build", async () => {
    await edit({ "src/test/scala/Gone.scala": undefined });
    const cold = await build.cold(project);
    expect(cold).toEqual(await build.clean(sources));
    for (let round = 0; round < 2; round++) {
      await edit();
      utimesSync(path.join(project, RATE), 1000, 1000);
      await expectClean();
    }
  });

  test("words errors as scalac does, and goes on after them", async () => {
    await edit({ [RATE]: "object Rate {\n\tval Per = 1 }" });
    const result = await build.warm(project);
    expect(result).toEqual({
      errors: expect.stringContaining("Other.scala:1: error: value Percent"),
    });
    expect(result).toEqual(await build.cold(project));
    await edit();
    await expectClean();
  });

  test("compiles again after an edit during a compile", async () => {
    await edit();
    const planned = { ...sources };
    expect(await during(() => build.warm(project), edit)).toEqual(await build.clean(sources));
    await edit(planned);
    await expectClean();
  });

  test("gives two commands at once the same classes", async () => {
    await edit();
    const both = await Promise.all([build.warm(project), build.warm(project)]);
    expect(both).toEqual(Array(2).fill(await build.clean(sources)));
    expect(build.warnings).toEqual([]);
  });

  test("stops when interrupted, and a new one goes on", async () => {
    await edit();
    const control = new AbortController();
    const compile = () => build.warm(project, { signal: control.signal });
    await expect(during(compile, () => control.abort())).rejects.toThrow(/interrupted/i);
    await expectClean();
  });

  test("gives way to the cold one, with a warning, when it cannot start", async () => {
    await edit();
    const expected = await build.clean(sources);
    const notPrivate = await makeProject({ [`harness-${process.getuid?.()}/file`]: "" });
    const own = { env: { ...build.setup.env, HARNESS_DAEMON_DIR: notPrivate } };
    expect(await build.warm(project, own)).toEqual(expected);
    expect(build.warnings.splice(0)).toEqual([
      expect.stringMatching(/^Compiling without the warm compiler.*only you can enter/),
    ]);
  });

  test("sees a library that is replaced under its name", async () => {
    const user = await makeProject({
      "src/test/scala/A.scala": "class A { def n = Rate.Percent }",
      "lib/x": "",
    });
    const results = [];
    for (let round = 0; round < 2; round++) {
      await edit();
      const [, main = ""] = (await build.folders(project)).code;
      await writeJar(path.join(user, "lib", "rate.jar"), [main]);
      if (round === 0) await putSources(user, { "lib/x": undefined });
      results.push(await build.warm(user));
    }
    expect(results[0]).toHaveProperty("files");
    expect(results[1]).toHaveProperty("files");
    expect(results[1]).not.toEqual(results[0]);
  });

  test("does not pile up the folders of earlier builds", () => {
    expect(readdirSync(path.join(project, ".harness", "build")).length).toBeLessThan(15);
  });

  test("is not started when nothing changed", async () => {
    for (const { home, record } of residents(env)) await endDaemon(home, record.pid);
    expect(await build.warm(project)).toHaveProperty("files");
    expect(residents(env)).toEqual([]);
  });
});
