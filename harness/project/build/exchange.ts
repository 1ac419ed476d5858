import { existsSync } from "node:fs";
import { mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { stripVTControlCharacters } from "node:util";

import { execa } from "execa";

import { secretMask } from "../../protocol/secrets.js";
import { textOf } from "../disk/files.js";
import { replaceFile } from "../disk/replace-file.js";
import { stateFolder } from "../layout.js";
import { signalGroup, within } from "../processes.js";
import { throwIfInterrupted, withUtf8, type Setup } from "../tools.js";
import { buildFailure, noSuchModule } from "./failure.js";
import { checkVersions } from "./mismatch.js";
import type { BuildRequest } from "./module.js";

export interface ToolCommand {
  program: string;
  args: string[];
  env?: NodeJS.ProcessEnv;
}

const POLL_MS = 20;
const STOP_GRACE_MS = 3_000;

/**
 * Runs a build tool that has our probe in it, and gives the probe's description. They share a
 * folder. Before each compilation the probe leaves a class path there as a question, and waits for
 * the jars to add: which ones fit is known only once the tool has resolved the project's Spark.
 */
export async function describeBuild(
  setup: Setup,
  request: BuildRequest,
  command: ToolCommand,
): Promise<{ description: string; output: string }> {
  const folder = await mkdtemp(path.join(os.tmpdir(), "harness-build-"));
  const file = (name: string): string => path.join(folder, name);
  try {
    const flags = [request.goal, ...(request.integration ? ["integration"] : [])];
    await writeFile(file("project"), request.project);
    await writeFile(file("modules"), request.modules.join("\n"));
    await writeFile(file("flags"), flags.join("\n"));
    const why = request.reason ? `, because ${request.reason}` : "";
    setup.progress(`Building with ${request.tool === "sbt" ? "sbt" : "Maven"}${why}`);
    const { ok, output } = await converse(setup, request, command, folder);
    const log = path.join(await stateFolder(request.root, "builds"), "build.log");
    await writeFile(log, secretMask(setup.env)(output), { mode: 0o600 });
    if (existsSync(file("no-such-module")))
      throw noSuchModule(request, textOf(file("no-such-module")));
    if (ok && existsSync(file("description"))) {
      return { description: textOf(file("description")), output };
    }
    // A compiler's words for jars that do not fit together are of little help.
    for (const name of await questionsIn(folder)) checkVersions(setup, classPathIn(file(name)));
    throw buildFailure(request, output, log, setup.offline);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function converse(
  setup: Setup,
  request: BuildRequest,
  { program, args, env }: ToolCommand,
  folder: string,
): Promise<{ ok: boolean; output: string }> {
  throwIfInterrupted(setup.signal);
  const tool = execa(program, args, {
    cwd: request.root,
    env: { ...withUtf8(setup.env), ...env, PWD: request.root, HARNESS_EXCHANGE: folder },
    extendEnv: false,
    stdin: "ignore",
    all: true,
    reject: false,
    // A group of its own, so that the compilers that it forks can be ended with it.
    detached: true,
  });

  const state = { hasEnded: false };
  const ending = tool.finally(() => (state.hasEnded = true));
  try {
    while (!state.hasEnded) {
      throwIfInterrupted(setup.signal);
      await answerQuestions(request, folder);
      await sleep(POLL_MS);
    }
  } catch (error) {
    signalGroup(tool.pid, "SIGTERM");
    await within(STOP_GRACE_MS, ending);
    signalGroup(tool.pid, "SIGKILL");
    throw error;
  }
  const result = await ending;
  const output = stripVTControlCharacters(result.all || (result.shortMessage ?? ""));
  return { ok: !result.failed, output };
}

async function answerQuestions(request: BuildRequest, folder: string): Promise<void> {
  for (const name of await questionsIn(folder)) {
    const answer = path.join(folder, name.replace(/question$/, "answer"));
    if (existsSync(answer)) continue;
    const jars = await request.library(classPathIn(path.join(folder, name)));
    await replaceFile(answer, jars.join("\n"));
  }
}

async function questionsIn(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((name) => name.endsWith(".question"));
}

function classPathIn(question: string): string[] {
  return textOf(question).split("\n").filter(Boolean);
}
