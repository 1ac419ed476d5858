import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { sparkJvm } from "../../project/build/module-jvm.js";
import { deployJar } from "../../project/shim/runner.js";
import type { Setup } from "../../project/tools.js";
import { confOf, type Conf } from "../conf.js";
import { EventFile } from "../event-file.js";
import type { Feed } from "../feed.js";
import { LocalProcess } from "../process.js";
import type { DriverSpec } from "../spec.js";
import { prepareSubmission } from "../submission.js";
import { parseEntry, VERSION, type Entry, type Status } from "./journal.js";

/** One driver's surroundings. `run` tells it from every other, here and on the cluster. */
export interface Place {
  setup: Setup;
  spec: DriverSpec;
  run: string;
  scratch: string;
  feed: Feed;
}

/** A driver to run on the cluster. */
export interface Delivery {
  staging: string;
  /** The local file for each name in the bundle. */
  files: Record<string, string>;
  /** The settings that the cluster manager gets. */
  submitted: Conf;
}

/** Starts the line of a driver's output that says what was withdrawn. */
export const WITHDRAWN = "[harness] Withdrew ";
/** The settings by which a cluster and its file systems are reached. */
export const FOR_CONNECTING =
  /^spark\.(hadoop\.|authenticate|network\.|ssl\.|rpc\.|kerberos\.|yarn\.stagingDir$)/;
const STOP_TIMEOUT_MS = 90_000;
const POLL_MS = 50;

export async function courierJar({ setup, spec }: Place): Promise<string> {
  const { java, spark } = spec.program;
  if (spark === undefined) throw new Error("A program without Spark has no cluster.");
  return deployJar(setup, await sparkJvm(setup, java, spark));
}

/** The JVM on this machine that speaks to the cluster; see `Courier.scala`. */
export class Courier {
  /** The last that the cluster said. */
  status?: Status;
  private isWithdrawn = false;
  private readonly failures = new Map<string, string>();

  private constructor(
    private readonly place: Place,
    private readonly folder: string,
    private readonly process: LocalProcess,
    private readonly journal: EventFile,
  ) {}

  /** Without a delivery, it only withdraws what the run has on the cluster. */
  static async start(place: Place, jar: string, delivery?: Delivery): Promise<Courier> {
    const { spec, run, feed } = place;
    const { settings, program } = spec;
    const folder = path.join(place.scratch, "courier");
    await mkdir(folder);
    const configured = Object.entries(confOf(spec));
    const conf = Object.fromEntries(configured.filter(([key]) => FOR_CONNECTING.test(key)));
    const command = await prepareSubmission(
      {
        ...spec,
        // On YARN a build's Spark needs a home, and nothing is shipped with an embedded master.
        master: { url: spec.master.url === "yarn" ? "yarn" : "local", embedded: true },
        site: {},
        settings: { ...settings, conf, javaOptions: ["-Xmx512m"], debugPort: undefined },
        program: {
          ...program,
          javaOptions: ["-XX:TieredStopAtLevel=1"],
          jars: [...program.jars, jar],
          plugins: [],
          entry: { mainClass: "org.apache.spark.deploy.dtc.Courier" },
        },
      },
      folder,
    );
    const order = { version: VERSION, run, folder, jar, master: spec.master.url, ...delivery };
    // It takes the plan's place as the main class's argument.
    const text = JSON.stringify({ ...order, commandPid: process.pid });
    await writeFile(path.join(folder, "plan.json"), text);
    await writeFile(path.join(folder, "journal.jsonl"), "");
    const journal = new EventFile(path.join(folder, "journal.jsonl"));
    return new Courier(place, folder, new LocalProcess(command, program.folder, feed), journal);
  }

  get hasExited(): boolean {
    return this.process.exit !== undefined;
  }

  /** The new entries of the journal, with `undefined` for a line that is none. */
  news(): (Entry | undefined)[] {
    const entries = this.journal.newLines().map(parseEntry);
    for (const entry of entries) {
      if (entry?.type === "status") this.status = entry;
      else if (entry?.type === "failed") this.failures.set(entry.step, entry.cause);
      else if (entry?.type === "withdrawn") this.isWithdrawn = true;
    }
    return entries;
  }

  /** With "ended", a stop first gives the cluster time to note the driver's own end. */
  async tell(word: "stacks" | "ended" | "stop"): Promise<void> {
    await writeFile(path.join(this.folder, word), "");
  }

  /** Returns when the application is gone, or has warned that it may not be. */
  async stop(use: (entries: (Entry | undefined)[]) => void = () => undefined): Promise<void> {
    try {
      await this.tell("stop");
      const deadline = performance.now() + STOP_TIMEOUT_MS;
      while (!this.hasExited && performance.now() < deadline) await sleep(POLL_MS);
    } finally {
      await this.process.stop();
    }
    use(this.news());
    this.journal.close();
    this.report();
  }

  private report(): void {
    const { setup, spec, run, feed } = this.place;
    const { status, failures } = this;
    if (this.isWithdrawn && status?.isOver === false) {
      feed.printed(`${WITHDRAWN}${status.id}, which was ${stateOf(status)}.`, "stderr");
    }
    if (!this.isWithdrawn && !status?.isOver && (status || failures.has("withdraw"))) {
      setup.warn(
        `${status?.id ?? `The application tagged ${run}`} may still be on ${spec.master.url} ` +
          `(${failures.get("withdraw") ?? "no answer in time"}). End it with the cluster's own tools.`,
      );
    }
    if (failures.has("remove") && !failures.has("stage")) {
      setup.warn(`The staged folder ${run} was not removed (${failures.get("remove")}).`);
    }
  }
}

export function stateOf({ state, detail }: Status): string {
  const words = detail.replace(/\s+/g, " ").slice(0, 600);
  return words ? `${state} (${words})` : state;
}
