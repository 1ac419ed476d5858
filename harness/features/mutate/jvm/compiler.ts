import path from "node:path";
import { createInterface } from "node:readline";

import { execa } from "execa";

import { compilePart } from "../../../project/shim/part.js";
import { SHORT_LIVED_JVM, type Jvm } from "../../../project/toolchain/scalac.js";
import { throwIfInterrupted, withUtf8, type Setup } from "../../../project/tools.js";
import { environmentError } from "../../../protocol/errors.js";
import type { Outline } from "./outline.js";

/** `Requests.scala` reads it. */
export interface Request {
  /** The compiler reads `copy`, and takes it for `file`. `lines` are as in `Spliced`. */
  sources: { file: string; copy: string; lines?: number[] }[];
  classPath: string[];
  options: string[];
}

export interface CompileError {
  /** A place in the request's sources. */
  file?: number;
  offset?: number;
  message: string;
}

export interface Compiler {
  /** With errors, there is no outline. */
  outline(request: Request): Promise<Outline & { errors: CompileError[] }>;
  compile(request: Request, output: string): Promise<CompileError[]>;
}

/** Lends `use` the project's scalac, in one JVM that ends with it. */
export async function withCompiler<T>(
  setup: Setup,
  jvm: Jvm,
  runner: string,
  use: (compiler: Compiler) => Promise<T>,
): Promise<T> {
  const jar = await compilePart(setup, jvm, {
    jar: "sparkdtc-mutate",
    title: "finder of mutants",
    roots: ["src/mutate/compiler"],
    classPath: [runner],
  });
  const classPath = [...jvm.scala.compiler, jar, runner].join(path.delimiter);
  const args = [...SHORT_LIVED_JVM, "-cp", classPath, "sparkdtc.internal.runner.mutate.Requests"];
  const child = execa(jvm.java.executable, args, {
    env: withUtf8(setup.env),
    extendEnv: false,
    buffer: { stdout: false },
    reject: false,
    cancelSignal: setup.signal,
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (request: object): Promise<Outline & { errors: CompileError[] }> => {
    child.stdin.write(`${JSON.stringify(request)}\n`);
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      // The JVM itself may print, as it does for some options.
      if (line.value.startsWith("{")) return JSON.parse(line.value) as Outline & { errors: [] };
    }
    const { stderr } = await child;
    throwIfInterrupted(setup.signal);
    throw environmentError(
      "COMPILER_DIED",
      `scalac ${jvm.scala.version} ended while it worked on the mutants. Name fewer source ` +
        `files to find the one at fault, and please report it.\n${firstLines(stderr)}`,
    );
  };
  try {
    return await use({
      outline: ask,
      compile: async (request, output) => (await ask({ ...request, output })).errors,
    });
  } finally {
    child.kill();
    await child;
  }
}

function firstLines(text: string): string {
  return text.split("\n").slice(0, 15).join("\n");
}
