import type { Options } from "yargs";

import {
  BUILDS,
  CHECKPOINT_MODES,
  FORMATS,
  HASHES,
  STEP_LEVELS,
  STEP_MODES,
} from "../protocol/choices.js";

// No option has a default or a list of choices here: a default would beat the variable and the
// config file, and `resolveSettings` checks values from all three places alike.

export function valued(describe: string): { type: "string"; requiresArg: true; describe: string } {
  return { type: "string", requiresArg: true, describe };
}

export const globalOptions = {
  project: valued("The project's folder (default: the working directory)"),
  json: { type: "boolean", describe: "Print one JSON document; all else goes to stderr" },
} as const satisfies Record<string, Options>;

export const storeOption = {
  store: valued("Where checkpoints are kept (default: .harness/checkpoints)"),
} as const satisfies Record<string, Options>;

export const environmentOptions = {
  master: valued(
    "A Spark master, such as spark://host:7077 or yarn (default: your cluster if up, else local[*])",
  ),
  ...storeOption,
  python: valued("The Python interpreter (default: the project's .venv, else python3)"),
} as const satisfies Record<string, Options>;

export const buildOptions = {
  build: valued(`${BUILDS.join(", ")} (default: auto, by the project's files)`),
  "build-arg": valued("An argument for Maven or sbt, such as -Pspark35; may be repeated"),
  "class-path": valued("Class folders and jars that another build made, joined by ':'"),
  module: valued("Keep to this module of the build; may be repeated"),
  integration: { type: "boolean", describe: "Include integration suites, such as src/it" },
  offline: { type: "boolean", describe: "Download nothing; see the prefetch command" },
} as const satisfies Record<string, Options>;

export const testOptions = {
  shard: valued("Run share i of n, such as 2/4"),
  workers: valued("How many drivers run at once (default: 1)"),
  "fail-fast": { type: "boolean", describe: "Stop at the first failure" },
  retries: valued("Run a failed test again up to this often; a pass is reported as flaky"),
  "report-leaks": { type: "boolean", describe: "Say what each suite leaves in its Spark session" },
  "keep-leaks": { type: "boolean", describe: "Let a pytest file find what earlier ones left" },
  "update-snapshots": { type: "boolean", describe: "Write the golden files of assertSnapshot" },
} as const satisfies Record<string, Options>;

export const quickOptions = {
  explain: { type: "boolean", describe: "Say why each test ran or was left out" },
  watch: { type: "boolean", describe: "Run again after each save, failures first" },
} as const satisfies Record<string, Options>;

export const dataStoreOptions = {
  "data-store": valued("Where declared data is uploaded for a cluster"),
  master: valued("The cluster whose data store is meant (default: yours, if it is up)"),
  ...storeOption,
  conf: valued("An HDFS or S3 setting as key=value; may be repeated"),
} as const satisfies Record<string, Options>;

export const driverOptions = {
  ...environmentOptions,
  ...buildOptions,
  "deploy-mode": valued("client, or cluster to run the driver on the cluster (default: client)"),
  "staging-store": valued("Where a run in cluster deploy mode is staged"),
  data: valued("A file or folder that tests find by name, as NAME=PATH; may be repeated"),
  "data-store": dataStoreOptions["data-store"],
  "read-store": valued("A second store, which is only read"),
  "java-option": valued("An option for the driver's JVM, such as -Xmx4g; may be repeated"),
  "debug-port": valued("Wait for a JVM debugger on this local port"),
  "time-zone": valued("One zone for the JVM, Python and SQL, such as UTC"),
  annotations: { type: "boolean", describe: "Print GitHub annotations (default: on Actions)" },
  checkpoints: valued(`${CHECKPOINT_MODES.join(", ")} (default: on)`),
  inject: { type: "boolean", describe: "Also checkpoint costly work that has no mark" },
  format: valued(`${FORMATS.join(", ")} (default: chosen per checkpoint)`),
  hash: valued(`${HASHES.join(", ")} (default: sha256)`),
  conf: valued("A Spark setting as key=value; may be repeated"),
  warm: {
    type: "boolean",
    describe: "Keep the driver for the next run (default: on, but off in CI)",
  },
  "idle-timeout": valued("Seconds after which an unused warm driver ends (default: 900)"),
  timeout: valued("Seconds that one test, or a submitted job, may take"),
  "startup-timeout": valued("Seconds to wait for a cluster's first executor (default: 120)"),
  "keep-master": { type: "boolean", describe: "Let code that names a local master stay local" },
  junit: valued("Also write a JUnit XML report to this file"),
} as const satisfies Record<string, Options>;

export const stepOptions = {
  steps: { type: "boolean", describe: "Log what each step of a pipeline does to the data" },
  "steps-mode": valued(`${STEP_MODES.join(", ")} (default: auto, which samples large inputs)`),
  "steps-level": valued(`What is printed: ${STEP_LEVELS.join(", ")} (default: info)`),
  "steps-only": valued("Log only these operations or source files, such as join,orders.py"),
  "steps-threshold": valued("The share of rows a step may remove without a hint (default: 70%)"),
  "steps-confidence": valued("Of a sample's intervals (default: 99%)"),
  "steps-margin": valued("Of a share that is estimated from a sample (default: 3%)"),
  "steps-seed": valued("For drawing samples (default: 1)"),
  "steps-mask": valued("Columns whose values are never shown or saved; may be repeated"),
  "steps-samples": { type: "boolean", describe: "Show and save rows' values (default: on)" },
  "steps-file": valued("Also write the steps to this file, as JSON lines"),
} as const satisfies Record<string, Options>;

/** What followed `--` on the command line. */
export function passedThrough(argv: Record<string, unknown>): string[] {
  return ((argv["--"] ?? []) as unknown[]).map(String);
}

/** Joins another program's option to the flag that carries it, lest it be read as one of ours. */
export function withJoinedValues(args: string[]): string[] {
  const joined = [...args];
  for (let at = 0; at < joined.length - 1 && joined[at] !== "--"; at += 1) {
    const [flag = "", value] = joined.slice(at);
    const carries = ["--build-arg", "--java-option"].includes(flag) && value !== "--";
    if (carries) joined.splice(at, 2, `${flag}=${value}`);
  }
  return joined;
}
