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

/** Puts options under a heading, in the help of every command that takes one of them. */
function grouped<const All extends Record<string, Options>>(group: string, options: All): All {
  const entries = Object.entries(options).map(([name, option]) => [name, { ...option, group }]);
  return Object.fromEntries(entries) as All;
}

export const globalOptions = {
  project: valued("The project's folder (default: the working directory)"),
  json: { type: "boolean", describe: "Print one JSON document; all else goes to stderr" },
} as const satisfies Record<string, Options>;

export const dryRunOption = {
  "dry-run": { type: "boolean", describe: "Only say what would be removed" },
} as const satisfies Record<string, Options>;

export const buildOptions = grouped("Building:", {
  build: valued(`Which build to use: ${BUILDS.join(", ")} (default: auto, by the project's files)`),
  "build-arg": valued("An argument for Maven or sbt, such as -Pspark35; may be repeated"),
  "class-path": valued("Class folders and jars that another build made, joined by ':'"),
  module: valued("Keep to this module of the build; may be repeated"),
  integration: { type: "boolean", describe: "Include integration suites, such as src/it" },
  offline: { type: "boolean", describe: "Download nothing; see the prefetch command" },
});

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

export const driverOptions = {
  ...grouped("Running:", {
    python: valued("The Python interpreter (default: the project's .venv, else python3)"),
    data: valued("A file or folder that tests find by name, as NAME=PATH; may be repeated"),
    conf: valued("A Spark setting as key=value; may be repeated"),
    "java-option": valued("An option for the driver's JVM, such as -Xmx4g; may be repeated"),
    "time-zone": valued("One zone for the JVM, Python and SQL, such as UTC"),
    "debug-port": valued("Wait for a JVM debugger on this local port"),
    warm: {
      type: "boolean",
      describe: "Keep the driver for the next run (default: on, but off in CI; or --no-warm)",
    },
    timeout: valued("Seconds that one test, or a submitted job, may take"),
    "idle-timeout": valued("Seconds after which an unused warm driver ends (default: 900)"),
  }),
  ...grouped("Clusters:", {
    master: valued(
      "A Spark master, such as spark://host:7077 or yarn (default: your cluster if up, else local[*])",
    ),
    "keep-master": { type: "boolean", describe: "Let code that names a local master stay local" },
    "deploy-mode": valued("client, or cluster to run the driver on the cluster (default: client)"),
    "staging-store": valued("Where a run in cluster deploy mode is staged"),
    "data-store": valued("Where declared data is uploaded for a cluster"),
    "startup-timeout": valued("Seconds to wait for a cluster's first executor (default: 120)"),
  }),
  ...grouped("Checkpoints:", {
    store: valued("Where checkpoints are kept (default: .harness/checkpoints)"),
    checkpoints: valued(`How checkpoints are used: ${CHECKPOINT_MODES.join(", ")} (default: on)`),
    "read-store": valued("A second store, which is only read"),
    inject: { type: "boolean", describe: "Also checkpoint costly work that has no mark" },
    format: valued(`How rows are stored: ${FORMATS.join(", ")} (default: chosen per checkpoint)`),
    hash: valued(`How keys are made: ${HASHES.join(", ")} (default: sha256)`),
  }),
  ...buildOptions,
  annotations: { type: "boolean", describe: "Print GitHub annotations (default: on Actions)" },
  junit: valued("Also write a JUnit XML report to this file"),
} as const satisfies Record<string, Options>;

type Shared = keyof typeof driverOptions;

/** Some of the flags of a test run, for another command. */
export function shared(...names: Shared[]): Record<string, Options> {
  return Object.fromEntries(names.map((name) => [name, driverOptions[name]]));
}

/** The same, in the words that fit that command. Each stays under its heading. */
export function reworded(texts: { [Name in Shared]?: string }): Record<string, Options> {
  const names = Object.keys(texts) as Shared[];
  return Object.fromEntries(
    names.map((name) => [name, { ...driverOptions[name], describe: texts[name] }]),
  );
}

export const EMBEDDED_MASTER = "An embedded master, such as local[2] (default: local[*])";

/** For a command that reaches a store, and starts no driver. */
export const storeOptions = {
  ...shared("store"),
  ...reworded({ conf: "An HDFS or S3 setting as key=value; may be repeated" }),
};

/** For a command that hands its tests to a warm driver, time and again. */
export const hostedOptions = {
  ...shared("python", "conf", "java-option", "time-zone", "warm", "idle-timeout"),
  ...buildOptions,
};

export const stepOptions = grouped("Step logs:", {
  steps: { type: "boolean", describe: "Log what each step of a pipeline does to the data" },
  "steps-mode": valued(
    `How rows are counted: ${STEP_MODES.join(", ")} (default: auto, which samples large inputs)`,
  ),
  "steps-level": valued(`What is printed: ${STEP_LEVELS.join(", ")} (default: info)`),
  "steps-only": valued("Log only these operations or source files, such as join,orders.py"),
  "steps-threshold": valued("The share of rows a step may remove without a hint (default: 70%)"),
  "steps-confidence": valued("The confidence of a sample's intervals (default: 99%)"),
  "steps-margin": valued("The margin of a share that is estimated from a sample (default: 3%)"),
  "steps-seed": valued("The seed for drawing samples (default: 1)"),
  "steps-mask": valued("Columns whose values are never shown or saved; may be repeated"),
  "steps-samples": {
    type: "boolean",
    describe: "Show and save rows' values (default: on; or --no-steps-samples)",
  },
  "steps-file": valued("Also write the steps to this file, as JSON lines"),
});
