import {
  MessageChannel,
  receiveMessageOnPort,
  Worker,
  type MessagePort,
} from "node:worker_threads";

import { packagePath } from "../../../project/package.js";
import { environmentError } from "../../../protocol/errors.js";

/** For the theories that do not count their work, and for the start of the thread. */
const LONGEST_MS = 15_000;

interface Thread {
  worker: Worker;
  port: MessagePort;
  done: Int32Array;
  hasAnswered?: boolean;
}

/** Z3, called synchronously, as symbolic execution needs it. */
export class Z3 {
  private thread?: Thread;

  /** Not before it is needed: many functions never need it, and loading slows the driver's start. */
  private start(): Thread {
    if (this.thread) return this.thread;
    const { port1: port, port2: theirs } = new MessageChannel();
    const done = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(packagePath("dist/features/generate/solver/z3-worker.js"), {
      workerData: { port: theirs, done },
      transferList: [theirs],
      execArgv: [],
      stdout: true,
      stderr: true,
    });
    worker.on("error", () => undefined).unref();
    return (this.thread = { worker, port, done });
  }

  /** Undefined if Z3 overran or broke down. */
  run(script: string): string | undefined {
    const thread = this.start();
    const before = Atomics.load(thread.done, 0);
    thread.port.postMessage(script);
    Atomics.wait(thread.done, 0, before, LONGEST_MS);
    const reply = receiveMessageOnPort(thread.port)?.message as
      { output?: string; failure?: string } | undefined;
    if (reply?.output !== undefined) {
      thread.hasAnswered = true;
      return reply.output;
    }
    this.close();
    if (thread.hasAnswered || !reply) return undefined;
    throw environmentError(
      "SOLVER_FAILED",
      `Z3 does not start: ${reply.failure}. Check that it has 1 GB of memory, or install the harness again.`,
    );
  }

  close(): void {
    void this.thread?.worker.terminate();
    this.thread?.port.close();
    this.thread = undefined;
  }
}
