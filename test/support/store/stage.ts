import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { hadoopConfOf } from "../../../harness/project/hadoop/settings.js";
import type { ClusterDocument } from "../../../harness/protocol/cluster.js";
import { ensureBucket } from "../../../harness/store/backends/s3.js";
import { connectStore } from "../../../harness/store/index.js";
import { pidOf, type TestCluster } from "../clusters/native.js";
import { DAMAGES, SIGNING_KEY, writesOf } from "./damages.js";
import { runHarness } from "../harness.js";
import { webHdfsPut } from "./remote.js";
import { Harm, s3Conf } from "./harm.js";

export const WRONG_SECRET = "not-the-secret-key";
/** Quotas, policies and keys belong to a bucket, so these scenes have their own. */
const BUCKETS = {
  F08: "full",
  F09: "read",
  "F11 access denied": "denied",
  "F11 a wrong key": "key",
};
const WAIT_MS = 400_000;

/**
 * Serves the suites of the remote-store-faults fixture, which ask for `/<scene>/<action>/…`. A scene
 * is a kind of store and a test's name, and has a store and a gate of its own.
 */
export class Stage {
  /** What the commands that the suites asked for have printed. */
  readonly printed: string[] = [];
  private readonly name = `faults-${Date.now()}`;
  private readonly arrivals = new Map<string, number>();
  private readonly opened = new Set<string>();
  private readonly stopped: number[] = [];
  private readonly server = http.createServer((request, response) => {
    const [scene = "", ...words] = (request.url ?? "").split("/").slice(1).map(decodeURIComponent);
    this.act(scene, words).then(
      (answer) => response.end(String(answer ?? "")),
      (error: unknown) => {
        process.stderr.write(`${scene}, ${words.join(" ")}: ${String(error)}\n`);
        response.writeHead(500).end();
      },
    );
  });

  constructor(
    private readonly cluster: TestCluster,
    private status: ClusterDocument,
  ) {}

  /** Gives its address. */
  async open(): Promise<string> {
    await webHdfsPut(this.status, this.name, "op=MKDIRS&permission=777");
    for (const bucket of this.status.stores.s3 ? ["all", ...Object.values(BUCKETS)] : []) {
      await ensureBucket(`${this.name}-${bucket}`, hadoopConfOf(s3Conf(this.status)));
    }
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  close(): void {
    this.resume();
    this.server.close().closeAllConnections();
  }

  get flags(): string[] {
    const wrong = { [`fs.s3a.bucket.${this.name}-key.secret.key`]: WRONG_SECRET };
    const conf = Object.entries({ ...s3Conf(this.status), ...wrong });
    return conf.flatMap(([name, value]) => ["--conf", `${name}=${value}`]);
  }

  storeOf(scene: string): string {
    const [, kind, name = ""] = /^(\w+) (.*)$/.exec(scene) ?? [];
    const bucket = (BUCKETS as Record<string, string>)[name] ?? "all";
    const hdfs = new URL(`/${this.name}`, this.status.stores.hdfs).href;
    return `${kind === "hdfs" ? hdfs : `s3a://${this.name}-${bucket}`}/${name}`;
  }

  private async act(
    scene: string,
    [action = "", ...args]: string[],
  ): Promise<string | number | void> {
    const [uri, first = ""] = [this.storeOf(scene), args[0]];
    const store = await connectStore({ store: uri, conf: s3Conf(this.status) }, this.cluster.env);
    const harm = new Harm(store, this.status);
    const actions: Record<string, () => Promise<string | number | void>> = {
      store: async () => uri,
      wait: () => {
        this.arrivals.set(scene, (this.arrivals.get(scene) ?? 0) + 1);
        return this.until(async () => this.opened.has(scene));
      },
      arrivals: () => this.until(async () => (this.arrivals.get(scene) ?? 0) >= Number(first)),
      open: async () => void this.opened.add(scene),
      files: async () => (await harm.files(first)).length,
      remove: async () => {
        const files = await harm.files(first);
        for (const file of files) await store.removeFile(file);
        return files.length;
      },
      pieces: async () => (await harm.pieces()) ?? 0,
      "await-pieces": () => this.until(async () => (await harm.pieces()) !== 0),
      damage: () => harm.alter(DAMAGES[scene.replace(/^\w+ /, "")]!.inflict),
      "make-newer": () => harm.alter(makeNewer),
      rot: () => harm.rot(first),
      quota: () => harm.limit(),
      permit: () => harm.permit(first),
      harness: () => this.checkpoints(uri, args, 0),
      "harness-fails": () => this.checkpoints(uri, args, 3),
      signal: async () => {
        const pid = pidOf(this.status, first);
        process.kill(pid, args[1]);
        if (args[1] === "SIGSTOP") this.stopped.push(pid);
      },
      revive: async () => {
        this.resume();
        this.status = await this.cluster.up();
      },
    };
    return actions[action]!();
  }

  private resume(): void {
    for (const pid of this.stopped.splice(0)) process.kill(pid, "SIGCONT");
  }

  private async checkpoints(store: string, args: string[], expected: number): Promise<void> {
    const env = { ...this.cluster.env, HARNESS_STORE_KEY: SIGNING_KEY };
    const command = ["checkpoints", ...args, "--store", store, ...this.flags];
    const { exitCode, stdout, stderr } = await runHarness(command, { env });
    this.printed.push(stdout, stderr);
    if (exitCode !== expected) throw new Error(`exit code ${exitCode}: ${stdout}${stderr}`);
  }

  private async until(holds: () => Promise<boolean>): Promise<void> {
    for (const deadline = Date.now() + WAIT_MS; !(await holds()); await sleep(50)) {
      if (Date.now() > deadline || !this.server.listening) throw new Error("it never happened");
    }
  }
}

function makeNewer(store: string): void {
  const manifest = path.join(writesOf(store)[0]!, "manifest.json");
  const text = fs.readFileSync(manifest, "utf8");
  fs.writeFileSync(manifest, text.replaceAll('"formatVersion":1', '"formatVersion":2'));
}
