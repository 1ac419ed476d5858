import { appendFileSync, writeFileSync } from "node:fs";
import net from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { STOP_GRACE_MS } from "../../project/daemon/process.js";
import { within } from "../../project/processes.js";
import { ANSWERS_FILE, PROMPT_FILE } from "../console.js";
import { EventFile } from "../event-file.js";
import type { Feed } from "../feed.js";
import { STACK_DUMP_MS, type Exited, type RunningDriver } from "../process.js";
import { EVENTS_FILE } from "../submission.js";
import { Agent, agentSource, execIn, type Host } from "./agent.js";
import type { Views } from "./view.js";

const ANSWER_POLL_MS = 50;

export interface ContainerLaunch {
  host: Host;
  /** As the container sees them. */
  command: string[];
  env: NodeJS.ProcessEnv;
  /** As this machine sees them. */
  cwd: string;
  scratch: string;
  events: string;
  views: Views;
  debugPort?: number;
  /** For when the driver has gone. */
  afterwards?(): Promise<void>;
  heard?(report: Heard): void;
}

/** From a warm driver: what it said in a call, or else that the call is over, and why it is ending. */
export interface Heard {
  call?: number;
  said?: string;
  retired?: string | null;
}

type Report =
  | { from: "events" | "stdout" | "stderr"; line: string; prompt?: string }
  | ({ from: "socket" } & Heard)
  | { from?: undefined; code?: number; signal?: string };

/** A driver in the cluster's network. All that it says and is told goes through `docker exec`. */
export class ContainerProcess implements RunningDriver {
  exit?: Exited;
  private readonly agent: Agent;
  readonly ended: Promise<void>;
  private readonly answers: EventFile;
  private readonly answering: NodeJS.Timeout;
  private readonly tunnel?: net.Server;
  private lost?: Error;

  constructor(
    private readonly launch: ContainerLaunch,
    private readonly feed: Pick<Feed, "printed">,
  ) {
    const { host, command, env, cwd, scratch, views, debugPort } = launch;
    const inScratch = (name: string): string => views.inward(path.join(scratch, name));
    this.agent = new Agent(host, agentSource("supervise"));
    this.tell({
      ...{ command, env, cwd: views.inward(cwd), scratch: inScratch(""), graceMs: STOP_GRACE_MS },
      events: inScratch(EVENTS_FILE),
      prompt: inScratch(PROMPT_FILE),
      answers: inScratch(ANSWERS_FILE),
    });
    this.ended = this.listen();
    writeFileSync(path.join(scratch, ANSWERS_FILE), "");
    this.answers = new EventFile(path.join(scratch, ANSWERS_FILE));
    this.answering = setInterval(() => {
      for (const answer of this.answers.newLines()) this.tell({ answer });
    }, ANSWER_POLL_MS);
    if (debugPort) this.tunnel = this.forward(debugPort);
  }

  async dumpStacks(): Promise<void> {
    this.tell({ signal: "SIGQUIT" });
    await sleep(STACK_DUMP_MS);
  }

  async stop(): Promise<void> {
    clearInterval(this.answering);
    this.answers.close();
    this.tunnel?.close();
    for (const signal of ["SIGTERM", "SIGKILL"]) {
      if (this.exit !== undefined) break;
      this.tell({ signal });
      await within(STOP_GRACE_MS, this.ended);
    }
    if (this.exit === undefined) this.agent.abandon();
    await this.ended;
    await this.agent.close();
    if (this.lost) throw this.lost;
    await this.launch.afterwards?.();
  }

  private async listen(): Promise<void> {
    const { scratch, events, views } = this.launch;
    try {
      for (;;) {
        const report = await this.agent.receive<Report>();
        if (report.from === undefined) {
          this.exit = { kind: "exited", code: report.code ?? null, signal: report.signal ?? null };
          return;
        }
        if (report.from === "socket") {
          this.launch.heard?.(report);
          continue;
        }
        const line = views.outward(report.line);
        if (report.prompt !== undefined) {
          writeFileSync(path.join(scratch, PROMPT_FILE), views.outward(report.prompt));
        }
        if (report.from === "events") appendFileSync(events, `${line}\n`);
        else this.feed.printed(line, report.from);
      }
    } catch (error) {
      this.lost = error as Error;
      this.exit = { kind: "exited", code: null, signal: null };
    }
  }

  /** If the agent has gone, `listen` finds out. */
  tell(message: object): void {
    this.agent.send(message).catch(() => undefined);
  }

  private forward(port: number): net.Server {
    const relay = `exec 3<>/dev/tcp/127.0.0.1/${port}; exec 4<&0; cat <&4 >&3 & cat <&3`;
    const server = net.createServer((socket) => {
      const { stdin, stdout } = execIn(this.launch.host, ["bash", "-c", relay]);
      socket.on("error", () => stdin.end()).pipe(stdin);
      stdout.pipe(socket);
    });
    server.on("error", (error) => {
      this.feed.printed(`Cannot open the debug port: ${error.message}`, "stderr");
      this.tell({ signal: "SIGKILL" });
    });
    return server.listen(port, "127.0.0.1");
  }
}
