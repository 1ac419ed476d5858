import { realpath, stat } from "node:fs/promises";
import path from "node:path";

import {
  BUILDS,
  CHECKPOINT_MODES,
  FORMATS,
  HASHES,
  STEP_LEVELS,
  STEP_MODES,
} from "../../protocol/choices.js";
import { clip } from "../../protocol/clip.js";
import { usageError } from "../../protocol/errors.js";
import { didYouMean } from "../../protocol/suggest.js";
import { CONFIG_FILE, readConfig } from "./config.js";
import { lastOf, MAX_COMPLAINT, readValue } from "./flag-values.js";
import * as read from "./readers.js";
import { isCi } from "./variables.js";

/** A key here is the config key, `--its-flag` and `HARNESS_ITS_VARIABLE` at once. */
const READERS = {
  master: read.text,
  deployMode: read.oneOf(["client", "cluster"]),
  stagingStore: read.pathOrUri,
  stageMaxSize: read.size,
  data: read.namedPaths,
  dataStore: read.pathOrUri,
  store: read.pathOrUri,
  storeMaxSize: read.size,
  checkpoints: read.oneOf(CHECKPOINT_MODES),
  inject: read.toggle,
  format: read.oneOf(FORMATS),
  hash: read.oneOf(HASHES),
  conf: read.sparkConf,
  python: read.program,
  warm: read.toggle,
  idleTimeout: read.seconds,
  timeout: read.seconds,
  startupTimeout: read.seconds,
  keepMaster: read.toggle,
  junit: read.filePath,
  trustedLibraries: read.list,
  readStore: read.pathOrUri,
  build: read.oneOf(BUILDS),
  buildArgs: read.words,
  classPath: read.paths,
  modules: read.list,
  integration: read.toggle,
  offline: read.toggle,
  javaOptions: read.words,
  debugPort: read.wholeNumber(1, 65535),
  timeZone: read.timeZone,
  shard: read.share,
  workers: read.wholeNumber(1, 64),
  failFast: read.toggle,
  retries: read.wholeNumber(0, 100),
  updateSnapshots: read.toggle,
  reportLeaks: read.toggle,
  keepLeaks: read.toggle,
  annotations: read.toggle,
  steps: read.toggle,
  stepsMode: read.oneOf(STEP_MODES),
  stepsLevel: read.oneOf(STEP_LEVELS),
  stepsOnly: read.list,
  stepsThreshold: read.fraction(0, 1),
  stepsConfidence: read.fraction(0.5, 0.9999),
  stepsMargin: read.fraction(0.005, 0.2),
  stepsSeed: read.wholeNumber(0, Number.MAX_SAFE_INTEGER),
  stepsMask: read.list,
  stepsSamples: read.toggle,
  stepsFile: read.filePath,
} satisfies Record<string, read.Reader<unknown>>;

type Key = keyof typeof READERS;
type Layer = { [K in Key]?: ReturnType<(typeof READERS)[K]> };
type Defaulted = keyof ReturnType<typeof defaults>;
const KEYS = Object.keys(READERS) as Key[];

/** Settings that are lists, with the flag that is repeated for each item. */
const ITEM_FLAGS: { [K in Key]?: string } = {
  conf: "conf",
  data: "data",
  buildArgs: "buildArg",
  classPath: "classPath",
  modules: "module",
  javaOptions: "javaOption",
  stepsOnly: "stepsOnly",
  stepsMask: "stepsMask",
};

export type Flags = { [K in Key | "project"]?: unknown };
/** Paths are absolute; `store` is a path or a URI; sizes are bytes; time-outs are seconds. */
export type Settings = Layer & Required<Pick<Layer, Defaulted>> & { project: string };

function defaults(project: string, env: NodeJS.ProcessEnv) {
  return {
    store: path.join(project, ".harness", "checkpoints"),
    storeMaxSize: 10 * 1024 ** 3,
    stageMaxSize: 2 * 1024 ** 3,
    data: {},
    checkpoints: "on" as const,
    inject: false,
    hash: "sha256" as const,
    conf: {},
    warm: !isCi(env),
    idleTimeout: 900,
    startupTimeout: 120,
    keepMaster: false,
    trustedLibraries: [],
    build: "auto" as const,
    buildArgs: [],
    classPath: [],
    modules: [],
    integration: false,
    offline: false,
    javaOptions: [],
    workers: 1,
    failFast: false,
    retries: 0,
    updateSnapshots: false,
    reportLeaks: false,
    keepLeaks: false,
  };
}

/** A flag beats a `HARNESS_*` variable, which beats the config file. `conf` and `data` merge by key, and masks add up. */
export async function resolveSettings(
  flags: Flags,
  env: NodeJS.ProcessEnv = process.env,
  cwd: string = process.cwd(),
): Promise<Settings> {
  const project = await projectFolder(projectPath(flags, env, cwd));
  const config = readConfig(project);
  rejectUnknownKeys(config);
  const layers = [
    readLayer(project, (key) => [config[key], `"${key}" in ${CONFIG_FILE}`]),
    readLayer(cwd, (key) => [env[variableName(key)] || undefined, variableName(key)]),
    readLayer(cwd, (key) => [
      flagValue(flags, key),
      `--${words(ITEM_FLAGS[key] ?? key).join("-")}`,
    ]),
  ];
  const conf = merged(layers.map(confOf));
  const data = merged(layers.map((layer) => layer.data));
  const stepsMask = layers.flatMap((layer) => layer.stepsMask ?? []);
  const joint = { project, conf, data, ...(stepsMask.length > 0 && { stepsMask }) };
  return Object.assign(defaults(project, env), ...layers, joint) as Settings;
}

/** `deployMode` is short for a Spark setting, so it ranks with the `conf` of its own layer. */
function confOf({ conf, deployMode }: Layer): Layer["conf"] {
  return deployMode ? { ...conf, "spark.submit.deployMode": deployMode } : conf;
}

function merged(layers: (Record<string, string> | undefined)[]): Record<string, string> {
  return Object.assign({}, ...layers) as Record<string, string>;
}

/** Where the project is, or is to be: the folder may not exist. */
export function projectPath(
  flags: Flags,
  env: NodeJS.ProcessEnv = process.env,
  cwd: string = process.cwd(),
): string {
  return path.resolve(cwd, lastOf(flags.project) ?? env.HARNESS_PROJECT ?? ".");
}

export async function projectFolder(folder: string): Promise<string> {
  const found = await stat(folder).catch(() => undefined);
  if (found?.isDirectory()) return realpath(folder);
  throw usageError(
    "NO_PROJECT",
    `The project folder ${folder} ${found ? "is a file" : "does not exist"}. Point --project at the folder that holds your tests.`,
  );
}

function readLayer(base: string, lookUp: (key: Key) => [value: unknown, origin: string]): Layer {
  const layer: Record<string, unknown> = {};
  for (const key of KEYS) {
    const [value, origin] = lookUp(key);
    if (value === undefined || value === null) continue;
    readValue(origin, value, read.refuseNul);
    layer[key] = readValue<unknown>(origin, value, READERS[key], base);
  }
  return layer;
}

function flagValue(flags: Record<string, unknown>, key: Key): unknown {
  const item = ITEM_FLAGS[key];
  if (item === undefined) return lastOf(flags[key]);
  const value = flags[item] ?? flags[key];
  return typeof value === "string" && key !== "conf" ? [value] : value;
}

function rejectUnknownKeys(config: Record<string, unknown>): void {
  const unknown = Object.keys(config).find(
    (key) => key !== "$schema" && !Object.hasOwn(READERS, key),
  );
  if (unknown === undefined) return;
  const hint = didYouMean(unknown, KEYS) || ` The known keys are ${KEYS.join(", ")}.`;
  const quoted = JSON.stringify(clip(unknown, MAX_COMPLAINT));
  throw usageError("BAD_CONFIG", `${CONFIG_FILE} has an unknown key, ${quoted}.${hint}`);
}

function words(key: string): string[] {
  return key.split(/(?=[A-Z])/).map((word) => word.toLowerCase());
}

function variableName(key: Key): string {
  return `HARNESS_${words(key).join("_").toUpperCase()}`;
}
