import { execa } from "execa";

import { environmentError, interruptedError } from "../protocol/errors.js";

export { findOnPath, isProgram } from "./programs.js";

/** What every step of set-up is given. */
export interface Setup {
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  /** Nothing may be downloaded: what is not in a cache is an error that names `prefetch`. */
  offline?: boolean;
  warn(message: string): void;
  /** Tells the user something that is no fault, in a line that stays. */
  note?(message: string): void;
  /** Says what is taking time. A download also gives its bytes so far and in all. */
  progress(activity: string, bytes?: { done: number; total: number }): void;
}

export interface ToolResult {
  ok: boolean;
  stdout: string;
  /** Both streams, or why the program did not start. */
  output: string;
}

export async function runTool(
  setup: Setup,
  program: string,
  args: string[],
  options: { cwd?: string; env?: NodeJS.ProcessEnv } = {},
): Promise<ToolResult> {
  throwIfInterrupted(setup.signal);
  const result = await execa(program, args, {
    cwd: options.cwd,
    env: { ...withUtf8(setup.env), ...options.env },
    extendEnv: false,
    stdin: "ignore",
    all: true,
    reject: false,
    cancelSignal: setup.signal,
  });
  throwIfInterrupted(setup.signal);
  const output = result.all || (result.failed ? (result.shortMessage ?? "") : "");
  return { ok: !result.failed, stdout: result.stdout ?? "", output };
}

export function throwIfInterrupted(signal: AbortSignal): void {
  if (signal.aborted) throw interruptedError();
}

export function refuseIfOffline(setup: Setup, wanted: string): void {
  if (!setup.offline) return;
  throw environmentError(
    "OFFLINE",
    `${wanted} is not in the cache, and --offline forbids a download. Run "harness prefetch" ` +
      "where there is a network, and bring its cache along.",
  );
}

/** In the C locale, which containers default to, Java 17 cannot open a path that is not ASCII. */
export function withUtf8(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const locale = env.LC_ALL || env.LC_CTYPE || env.LANG || "C";
  if (locale !== "C" && locale !== "POSIX") return env;
  return { ...env, [env.LC_ALL ? "LC_ALL" : "LC_CTYPE"]: "C.UTF-8" };
}

export function lastLines(text: string, count = 15): string {
  return text.trimEnd().split("\n").slice(-count).join("\n");
}
