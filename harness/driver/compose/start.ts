import fs from "node:fs";
import path from "node:path";

import { composePorts, running } from "../../project/cluster/compose.js";
import { BY_DATANODE_NAME } from "../../project/cluster/stores.js";
import { freeCluster } from "../../project/daemon/fleet.js";
import { retireSiblings } from "../../project/disk/cache.js";
import { isWithin } from "../../project/disk/files.js";
import { hadoopUser } from "../../project/hadoop/settings.js";
import type { Settings } from "../../project/settings/index.js";
import type { Setup } from "../../project/tools.js";
import type { Feed } from "../feed.js";
import type { RunningDriver } from "../process.js";
import type { DriverSpec, Program, View } from "../spec.js";
import { EVENTS_FILE, prepareSubmission } from "../submission.js";
import { driverContainer, type Host } from "./agent.js";
import { Mirror } from "./mirror.js";
import { treesFor } from "./needs.js";
import { ContainerProcess, type ContainerLaunch } from "./process.js";
import {
  describeImage,
  packagesFor,
  sparkHomeOf,
  writeEnvironment,
  type Interpreter,
  type Packages,
} from "./python.js";
import { viewsOf, type Views } from "./view.js";

/** These describe this machine. The container has its own. */
const MACHINES_OWN = new RegExp(
  "^(PATH|HOME|USER|LOGNAME|SHELL|HOSTNAME|TE?MP(DIR)?|LANG(UAGE)?|TERM(INFO)?|JAVA_HOME|" +
    "PYTHON(HOME|PATH|USERBASE)|VIRTUAL_ENV|SPARK_(HOME|LOCAL_\\w+|PUBLIC_DNS|SCALA_VERSION)|" +
    "PYSPARK_(DRIVER_)?PYTHON|(LC|LD|DYLD|XDG|CONDA|DOCKER|SSH|SSL_CERT|BASH)_.*|\\w*_CA_BUNDLE)$",
);
const REMOVED_KEPT_MS = 7 * 24 * 3600 * 1000;

/** The way from this machine into the driver's container, for one run. */
export interface Reach {
  host: Host;
  views: Views;
  mirror: Mirror;
  packages?: Packages;
  /** Writes a driver's files into `folder`, and gives how the container starts it from their copy. */
  submit(spec: DriverSpec, folder: string): Promise<Pick<ContainerLaunch, "command" | "env">>;
}

/** Starts a driver inside the compose cluster, on copies of the files that it needs. */
export async function startInContainer(
  setup: Setup,
  spec: DriverSpec,
  scratch: string,
  feed: Feed,
): Promise<RunningDriver> {
  const reach = await reachContainer(setup, spec, scratch);
  const { host, views, mirror } = reach;
  const submission = await reach.submit(spec, scratch);
  await makeWay(spec);
  await mirror.beforeRun(views.inward);
  const launch = {
    ...{ ...submission, host, scratch, views, cwd: spec.program.folder },
    events: path.join(scratch, EVENTS_FILE),
    debugPort: spec.settings.debugPort,
    afterwards: () => mirror.afterRun(),
  };
  return new ContainerProcess(launch, feed);
}

/** The container has memory for one driver, and a run may sweep away an idle one's files. */
export function makeWay({ env, master }: DriverSpec): Promise<void> {
  return freeCluster(env, master.url, "another run needed its container");
}

/** `roots` are further folders whose paths mean their copies. */
export async function reachContainer(
  setup: Setup,
  spec: DriverSpec,
  scratch: string,
  roots: string[] = [],
): Promise<Reach> {
  const { settings, program, env } = spec;
  const host = driverContainer(env);
  const withEnv = { ...setup, env: { ...env, ...program.env } };
  // A warm JVM driver has no use for it, and asking takes a moment.
  let described: Promise<Interpreter> | undefined;
  const image = (): Promise<Interpreter> => (described ??= describeImage(host));
  const packages =
    "python" in program.entry
      ? await packagesFor(withEnv, program.entry.python, await image())
      : undefined;
  const trees = treesFor(spec, scratch, packages);
  const views = viewsOf([scratch, ...roots, ...trees.map((tree) => tree.path)], composePorts(env));
  const mirror = new Mirror(setup, host, {
    ...{ trees, scratch, maxBytes: settings.stageMaxSize, putAside: keeper(settings) },
    absent: Object.values(settings.data).filter((place) => path.isAbsolute(place)),
  });
  const submit: Reach["submit"] = async (own, folder) =>
    submitInside(own, folder, await image(), views.inward, packages);
  return { host, views, mirror, packages, submit };
}

async function submitInside(
  spec: DriverSpec,
  folder: string,
  image: Interpreter,
  view: View,
  packages: Packages | undefined,
): ReturnType<Reach["submit"]> {
  const { settings, program, env } = spec;
  const python =
    packages && (await writeEnvironment(path.join(folder, "python"), image, packages, view));
  const inside = {
    ...spec,
    settings: { ...settings, conf: confInside(settings) },
    driverHost: running(env, "driver")[0]?.address ?? "",
    program: programInside(program, sparkHomeOf(image), python),
  };
  const submission = await prepareSubmission(inside, folder, view);
  const variables = Object.entries(submission.env).flatMap(([name, value]) =>
    value === undefined || MACHINES_OWN.test(name) ? [] : [[name, value] as const],
  );
  const supplied = "python" in program.entry ? program.entry.supplied : [];
  const ours = {
    // As on a native cluster, so that the checkpoints commands may read what a run has stored.
    HADOOP_USER_NAME: hadoopUser(env),
    TZ: timeZoneOf(settings),
    SPARK_HOME: sparkHomeOf(image),
    SPARK_LOCAL_IP: inside.driverHost,
    PYTHONPATH: supplied.join(path.delimiter),
  };
  const viewed = [...variables, ...Object.entries(ours)].map(([name, text]) => [name, view(text)]);
  return {
    command: [submission.command, ...submission.args].map(view),
    env: Object.fromEntries(viewed) as NodeJS.ProcessEnv,
  };
}

function timeZoneOf({ timeZone }: Settings): string {
  return timeZone ?? (Intl.DateTimeFormat().resolvedOptions().timeZone || "UTC");
}

function confInside(settings: Settings): Settings["conf"] {
  const conf = Object.entries(settings.conf).filter(([key]) => !key.endsWith(BY_DATANODE_NAME));
  return { "spark.executorEnv.TZ": timeZoneOf(settings), ...Object.fromEntries(conf) };
}

function programInside(program: Program, sparkHome: string, python: string | undefined): Program {
  const { entry, spark } = program;
  return {
    ...program,
    java: { ...program.java, executable: "java" },
    spark: spark?.home === undefined ? spark : { ...spark, home: sparkHome },
    // A build may leave the heap to the JVM, which would take a quarter of a small container.
    javaOptions: ["-XX:MaxRAMPercentage=66", ...(program.javaOptions ?? [])],
    entry:
      "python" in entry && python
        ? { ...entry, python: { ...entry.python, executable: python } }
        : entry,
  };
}

/** For a week, in case the copy changed in some other way than a test meant. */
function keeper({ project, store }: Settings): (file: string) => void {
  const bin = path.join(project, ".harness", "removed", `${Date.now()}-${process.pid}`);
  return (file) => {
    if (isWithin(store, file)) return;
    const isFirst = !fs.existsSync(bin);
    const place = isWithin(project, file) ? path.relative(project, file) : file;
    fs.cpSync(file, path.join(bin, place), { dereference: true });
    if (isFirst) void retireSiblings([bin], REMOVED_KEPT_MS);
  };
}
