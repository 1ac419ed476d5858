import { spawnSync } from "node:child_process";

import * as z from "zod";

import { findOnPath } from "../programs.js";
import { clusterFolder, parseS3Keys, USUAL_PORTS, type S3Keys } from "./state.js";

const LABEL = "spark-dtc-harness.cluster";
/** An engine that hangs must not hold up a run that does not need it. */
const ENGINE_TIMEOUT_MS = 10_000;

export const COMPOSE_BUCKET = "spark-dtc-harness-compose";
/** The ports that docker-compose.yml publishes, with its defaults. */
export const COMPOSE_PORTS = {
  master: USUAL_PORTS.master,
  "master-ui": USUAL_PORTS["master-ui"],
  hdfs: USUAL_PORTS.hdfs,
  "hdfs-ui": USUAL_PORTS["hdfs-ui"],
  datanode: 9866,
  "datanode-ui": USUAL_PORTS["datanode-ui"],
  s3: USUAL_PORTS.s3,
};
export type ComposePorts = typeof COMPOSE_PORTS;

const inspection = z.array(
  z.object({
    Name: z.string(),
    Image: z.string(),
    Config: z.object({ Env: z.array(z.string()), Labels: z.record(z.string(), z.string()) }),
    State: z.object({ Status: z.string(), Health: z.object({ Status: z.string() }).nullish() }),
    NetworkSettings: z.object({
      Networks: z.record(z.string(), z.object({ IPAddress: z.string() })).nullish(),
    }),
  }),
);

export interface Container {
  name: string;
  /** The id, which changes with every build that changes the image. */
  image: string;
  project: string;
  service: string;
  /** Among the containers of its service, from 1. */
  number: number;
  /** `waiting` is for the health of another service. */
  state: "waiting" | "starting" | "healthy" | "unhealthy" | "stopped";
  address: string | undefined;
  env: Record<string, string | undefined>;
}

const seen = new Map<string, Container[]>();
const keysSeen = new Map<string, S3Keys | undefined>();

/** The containers of the user's compose cluster, whoever started it. They are looked up once. */
export function containers(env: NodeJS.ProcessEnv): Container[] {
  return seen.get(clusterFolder(env)) ?? refreshContainers(env);
}

export function refreshContainers(env: NodeJS.ProcessEnv): Container[] {
  const ids = ask(env, ["ps", "--all", "--quiet", "--filter", `label=${LABEL}`]).split(/\s+/);
  const text = ids.some(Boolean) ? ask(env, ["inspect", ...ids.filter(Boolean)]) : "";
  const folder = clusterFolder(env);
  const found = inspection
    .parse(JSON.parse(text || "[]"))
    .filter(
      ({ Config }) =>
        clusterFolder({ ...env, HARNESS_CLUSTER_DIR: Config.Labels[LABEL] }) === folder,
    )
    .map(toContainer)
    .sort((a, b) => a.service.localeCompare(b.service) || a.number - b.number);
  seen.set(folder, found);
  return found;
}

function toContainer(facts: z.infer<typeof inspection>[number]): Container {
  const { Name, Image, Config, State, NetworkSettings } = facts;
  const label = (name: string): string => Config.Labels[`com.docker.compose.${name}`] ?? "";
  const health = (["starting", "unhealthy"] as const).find((one) => one === State.Health?.Status);
  const idle = State.Status === "created" ? "waiting" : "stopped";
  return {
    name: Name.replace(/^\//, ""),
    image: Image,
    project: label("project"),
    service: label("service"),
    number: Number(label("container-number")),
    state: State.Status === "running" ? (health ?? "healthy") : idle,
    address: Object.values(NetworkSettings.Networks ?? {})[0]?.IPAddress,
    env: Object.fromEntries(Config.Env.map((pair) => pair.split(/=(.*)/s, 2) as [string, string])),
  };
}

export function isRunning({ state }: Container): boolean {
  return state !== "stopped" && state !== "waiting";
}

export function running(env: NodeJS.ProcessEnv, service: string): Container[] {
  return containers(env).filter((one) => one.service === service && isRunning(one));
}

export function portVariable(name: string): string {
  return `${name.toUpperCase().replace("-", "_")}_PORT`;
}

/** Those of the containers, or the defaults where there are none. */
export function composePorts(env: NodeJS.ProcessEnv): ComposePorts {
  const given = containers(env).find(({ service }) => service === "master")?.env ?? {};
  return Object.fromEntries(
    Object.entries(COMPOSE_PORTS).map(([name, usual]) => [
      name,
      Number(given[portVariable(name)] ?? usual),
    ]),
  ) as ComposePorts;
}

/** Ceph keeps them in its volume. Undefined while no container of Ceph's runs. */
export function composeS3Keys(env: NodeJS.ProcessEnv): S3Keys | undefined {
  const [monitor] = running(env, "ceph-mon");
  if (monitor === undefined) return undefined;
  if (keysSeen.get(monitor.name) === undefined) {
    const text = ask(env, ["exec", monitor.name, "cat", "/data/ceph/s3-user.json"]);
    keysSeen.set(monitor.name, parseS3Keys(text));
  }
  return keysSeen.get(monitor.name);
}

/** Empty where there is no Docker, or its engine is not running. */
function ask(env: NodeJS.ProcessEnv, args: string[]): string {
  const docker = findOnPath("docker", env);
  if (docker === undefined) return "";
  const options = { env, timeout: ENGINE_TIMEOUT_MS, maxBuffer: 2 ** 26 };
  // "inspect" fails if one container has just gone, and still describes the others.
  const { error, stdout } = spawnSync(docker, args, { ...options, encoding: "utf8" });
  return error ? "" : stdout.trim();
}
