import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";

import { running } from "../../project/cluster/compose.js";
import { packagePath } from "../../project/package.js";
import { lastLines } from "../../project/tools.js";
import { environmentError, type HarnessError } from "../../protocol/errors.js";

/** Where agents run: the command that enters the container, and the variables that it needs. */
export interface Host {
  enter: [program: string, ...args: string[]];
  env: NodeJS.ProcessEnv;
}

/** The container that drivers run in. */
export function driverContainer(env: NodeJS.ProcessEnv): Host {
  return { enter: ["docker", "exec", "--interactive", running(env, "driver")[0]?.name ?? ""], env };
}

export function agentSource(name: "mirror" | "supervise" | "describe"): string {
  return readFileSync(packagePath(`cluster/agents/${name}.py`), "utf8");
}

/** In a process group of its own, so that Ctrl-C leaves it to us to end things in order. */
export function execIn(host: Host, command: string[]): ChildProcessWithoutNullStreams {
  const [program, ...args] = host.enter;
  const child = spawn(program, [...args, ...command], { env: host.env, detached: true });
  // Its end shows on its output.
  child.stdin.on("error", () => undefined);
  return child;
}

/**
 * A script of cluster/agents at work in the container. It is sent along each time, so an image from
 * another release does as well.
 */
export class Agent {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;
  private readonly closed: Promise<unknown>;
  private complaints = "";

  constructor(host: Host, source: string, ...args: string[]) {
    this.child = execIn(host, ["python3", "-I", "-c", source, ...args]);
    this.child.stderr.on("data", (data) => (this.complaints += String(data)));
    this.child.on("error", (error) => (this.complaints += error.message));
    this.closed = new Promise((resolve) => this.child.once("close", resolve));
    this.lines = createInterface({ input: this.child.stdout })[Symbol.asyncIterator]();
  }

  async send(message: object): Promise<void> {
    const error = await new Promise((resolve) =>
      this.child.stdin.write(`${JSON.stringify(message)}\n`, resolve),
    );
    if (error) throw await this.failure();
  }

  async receive<Message>(): Promise<Message> {
    const next = await this.lines.next();
    if (next.done) throw await this.failure();
    return JSON.parse(next.value) as Message;
  }

  async close(): Promise<void> {
    this.child.stdin.end();
    this.child.stdout.resume();
    await this.closed;
  }

  /** For an engine that no longer answers. */
  abandon(): void {
    this.child.kill("SIGKILL");
  }

  private async failure(): Promise<HarnessError> {
    await this.close();
    const cause = lastLines(this.complaints, 1) || "it stopped";
    return environmentError(
      "CLUSTER_DRIVER_LOST",
      `Work in the cluster's driver container failed (${cause}). Check that ` +
        'Docker has memory and disk space left, and run "harness cluster status".',
    );
  }
}
