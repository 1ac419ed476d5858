import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { execa, execaSync } from "execa";

import { findOnPath } from "../../../harness/project/tools.js";
import { REPOSITORY } from "../harness.js";

const BASE_IMAGE = "harness-base";
const CERTIFICATES = "/usr/local/share/ca-certificates";
/** Any group will do: the firewall knows the clients by it. */
const CLIENTS = "4242";
/** As on Docker Desktop: clients cannot reach a container's address, nor containers the host. */
const LIKE_DESKTOP = `ip link set lo up &&
  iptables -A OUTPUT ! -o lo -m owner --gid-owner ${CLIENTS} -j REJECT &&
  iptables -A INPUT ! -i lo -m conntrack --ctstate NEW -j REJECT && exec "$@"`;
const OFF_THE_NETWORK = [
  "--bridge=none",
  "--iptables=false",
  "--ip-forward=false",
  "--ip-masq=false",
];

const has = (program: string) => findOnPath(program, process.env) !== undefined;
const succeeds = (...args: string[]) => !execaSync("docker", args, { reject: false }).failed;

export const HAS_ENGINE = has("docker") && succeeds("ps");
export const CAN_START_ENGINE =
  process.getuid?.() === 0 && ["docker", "dockerd", "debootstrap", "iptables", "ip"].every(has);

/**
 * The machine's engine if one runs. Otherwise one of our own, which needs no registry: it builds on
 * a base made by debootstrap, and then runs the containers in a network namespace of their own.
 */
export class Docker {
  readonly env: Record<string, string> = {};
  /** Puts a client where the engine's ports are published. */
  through: string[] = [];
  private readonly kept = process.env.HARNESS_TEST_DOCKER_DIR;
  private folder?: string;
  private stopEngine = async (): Promise<unknown> => undefined;

  async build(clusterFolder: string): Promise<void> {
    Object.assign(this.env, { HARNESS_CLUSTER_DIR: clusterFolder });
    if (HAS_ENGINE) return void (await this.compose("build"));
    const folder = (this.folder = this.kept ?? fs.mkdtempSync(path.join(os.tmpdir(), "docker-")));
    Object.assign(this.env, {
      DOCKER_HOST: `unix://${folder}/sock`,
      HARNESS_CLUSTER_BASE_IMAGE: BASE_IMAGE,
      HARNESS_CLUSTER_BUILD_NETWORK: "host",
    });
    await this.startEngine([], OFF_THE_NETWORK);
    await this.docker("image", "inspect", BASE_IMAGE).catch(() => this.makeBase(folder));
    await this.compose("build");
    await this.stopEngine();
    const pid = await this.startEngine(["unshare", "--net", "sh", "-c", LIKE_DESKTOP, "sh"], []);
    this.through = ["nsenter", `--net=/proc/${pid}/ns/net`, "setpriv", "--clear-groups"];
    this.through.push(`--regid=${CLIENTS}`);
  }

  async docker(...args: string[]): Promise<string> {
    return (await execa("docker", args, { env: this.env })).stdout;
  }

  /** As a user would run it in the checkout, with Ceph. */
  async compose(...args: string[]): Promise<void> {
    const [program, ...first] = succeeds("compose", "version")
      ? ["docker", "compose"]
      : ["docker-compose"];
    const project = ["--project-name", "spark-dtc-harness-test", "--profile", "ceph"];
    await execa(program, [...first, ...project, ...args], { cwd: REPOSITORY, env: this.env });
  }

  async remove(): Promise<void> {
    await this.compose("down", "--volumes").catch(() => undefined);
    await this.stopEngine();
    if (this.folder && !this.kept) fs.rmSync(this.folder, { recursive: true, force: true });
  }

  private async startEngine(through: string[], flags: string[]): Promise<number | undefined> {
    const places = { "data-root": "data", "exec-root": "run", pidfile: "pid" };
    const own = Object.entries(places).map(([flag, name]) => `--${flag}=${this.folder}/${name}`);
    const [program = "", ...args] = [...through, "dockerd", `--host=${this.env.DOCKER_HOST}`];
    const engine = execa(program, [...args, ...own, ...flags], {
      reject: false,
      forceKillAfterDelay: 60_000,
    });
    this.stopEngine = () => (engine.kill(), engine);
    while (!(await this.docker("ps").catch(() => ""))) {
      if (engine.exitCode !== null) throw new Error(`dockerd ended:\n${(await engine).stderr}`);
      await sleep(500);
    }
    return engine.pid;
  }

  private async makeBase(folder: string): Promise<void> {
    const root = path.join(folder, "base");
    await execa("debootstrap", ["--variant=minbase", "bookworm", root]);
    // The build must trust what this machine trusts, such as a company's package mirror.
    if (fs.existsSync(CERTIFICATES))
      fs.cpSync(CERTIFICATES, root + CERTIFICATES, { recursive: true });
    const trust = "ENV PIP_CERT=/etc/ssl/certs/ca-certificates.crt";
    await execa("tar", ["-C", root, "-c", "."], { buffer: false }).pipe(
      "docker",
      ["import", "--change", trust, "-", BASE_IMAGE],
      { env: this.env },
    );
    fs.rmSync(root, { recursive: true });
  }
}
