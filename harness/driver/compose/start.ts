import fs from "node:fs";
import os from "node:os";
import path from "node:path";

import { retireSiblings } from "../../project/cache.js";
import { BY_DATANODE_NAME } from "../../project/cluster.js";
import { composePorts, running } from "../../project/compose.js";
import { isWithin } from "../../project/files.js";
import type { Settings } from "../../project/settings.js";
import type { Setup } from "../../project/tools.js";
import type { Feed } from "../feed.js";
import type { RunningDriver } from "../process.js";
import { prepareSubmission, type DriverSpec, type Program } from "../submission.js";
import { driverContainer } from "./agent.js";
import { Mirror } from "./mirror.js";
import { treesFor } from "./needs.js";
import { ContainerProcess } from "./process.js";
import { describeImage, packagesFor, sparkHomeOf, writeEnvironment } from "./python.js";
import { viewsOf } from "./view.js";

/** These describe this machine. The container has its own. */
const MACHINES_OWN = new RegExp(
  "^(PATH|HOME|USER|LOGNAME|SHELL|HOSTNAME|TE?MP(DIR)?|LANG(UAGE)?|TERM(INFO)?|JAVA_HOME|" +
    "PYTHON(HOME|PATH|USERBASE)|VIRTUAL_ENV|SPARK_(HOME|LOCAL_\\w+|PUBLIC_DNS|SCALA_VERSION)|" +
    "PYSPARK_(DRIVER_)?PYTHON|(LC|LD|DYLD|XDG|CONDA|DOCKER|SSH|SSL_CERT|BASH)_.*|\\w*_CA_BUNDLE)$",
);
const REMOVED_KEPT_MS = 7 * 24 * 3600 * 1000;

/** Starts a driver inside the compose cluster, on copies of the files that it needs. */
export async function startInContainer(
  setup: Setup,
  spec: DriverSpec,
  scratch: string,
  feed: Feed,
): Promise<RunningDriver> {
  const { settings, program, env } = spec;
  const host = driverContainer(env);
  const image = await describeImage(host);
  const withEnv = { ...setup, env: { ...env, ...program.env } };
  const packages =
    "python" in program.entry ? await packagesFor(withEnv, program.entry.python, image) : undefined;
  const trees = treesFor(spec, scratch, packages);
  const views = viewsOf([scratch, ...trees.map((tree) => tree.path)], composePorts(env));
  const python =
    packages &&
    (await writeEnvironment(path.join(scratch, "python"), image, packages, views.inward));

  const inside = {
    ...spec,
    settings: { ...settings, conf: confInside(settings) },
    driverHost: running(env, "driver")[0]?.address ?? "",
    program: programInside(program, sparkHomeOf(image), python),
  };
  const submission = await prepareSubmission(inside, scratch, views.inward);
  const mirror = new Mirror(setup, host, {
    ...{ trees, scratch, maxBytes: settings.stageMaxSize, putAside: keeper(settings) },
    absent: Object.values(settings.data).filter((place) => path.isAbsolute(place)),
  });
  await mirror.beforeRun(views.inward);

  const variables = Object.entries(submission.env).flatMap(([name, value]) =>
    value === undefined || MACHINES_OWN.test(name) ? [] : [[name, value] as const],
  );
  const supplied = "python" in program.entry ? program.entry.supplied : [];
  const ours = {
    // As on a native cluster, so that the checkpoints commands may read what a run has stored.
    HADOOP_USER_NAME: env.HADOOP_USER_NAME || os.userInfo().username,
    TZ: timeZoneOf(settings),
    SPARK_HOME: sparkHomeOf(image),
    SPARK_LOCAL_IP: inside.driverHost,
    PYTHONPATH: supplied.join(path.delimiter),
  };
  const viewed = [...variables, ...Object.entries(ours)].map(([n, v]) => [n, views.inward(v)]);
  const launch = {
    ...{ host, scratch, views, cwd: program.folder, debugPort: settings.debugPort },
    command: [submission.command, ...submission.args].map(views.inward),
    env: Object.fromEntries(viewed) as NodeJS.ProcessEnv,
    afterwards: () => mirror.afterRun(),
  };
  return new ContainerProcess(launch, feed);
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
