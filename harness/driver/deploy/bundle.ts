import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";

import { isWithin } from "../../project/disk/files.js";
import { executorConf } from "../command.js";
import { confOf, type Conf } from "../conf.js";
import { heapOf, withConfigured } from "../java-options.js";
import { FILE_LISTS } from "../named-files.js";
import type { DriverSpec } from "../spec.js";
import { driverEnvironment, prepareFiles } from "../submission.js";
import type { Delivery, Place } from "./courier.js";
import { VERSION } from "./journal.js";
import { attemptsAllowed } from "./mode.js";
import { isSent, Mounts } from "./mounts.js";
import { keep, submittedConf } from "./submitted.js";

const PYTHON_KEYS = ["spark.pyspark.python", "spark.pyspark.driver.python"];
/** These may lie in the project, yet mean the original and not its copy. */
const NOT_MOVED = [...PYTHON_KEYS, "localPython", "spark.dtc.store", "spark.dtc.readStore"];
const DRIVER_ENV = "spark.driverEnv.";
/** What the node knows better. */
const OF_THIS_MACHINE =
  /^(PATH|JAVA_HOME|SPARK_HOME|VIRTUAL_ENV|CONDA_PREFIX|LANG|LC_\w+|(HADOOP|YARN)_CONF_DIR)$/;

type Bundle = Omit<Delivery, "staging"> & { heap: string };

/** Gathers all that a driver on a node needs. `Launch.scala` is the other end. */
export async function prepareBundle(place: Place): Promise<Bundle> {
  const { spec: given, run } = place;
  const { master } = given;
  const scratch = path.join(place.scratch, "node");
  await mkdir(scratch);
  const configured = confOf(given);
  const isStandalone = master.url.startsWith("spark:");
  // Other managers send these files themselves, and tell the driver where they are.
  const isOurs = (key: string): boolean => isStandalone || !FILE_LISTS.includes(key);
  const spec = forNode(given, keep(configured, isOurs));
  const { program } = spec;
  const { entry } = program;
  const mounts = mountsOf(spec, run, scratch);
  const { view } = mounts;

  const { conf, options } = await prepareFiles(spec, scratch, view);
  mounts.add(scratch, "scratch");
  const heap = heapOf(options) ?? configured["spark.driver.memory"] ?? "1g";
  const attempts = attemptsAllowed(spec);
  const name = conf["spark.app.name"] ?? "";
  const isPython = "python" in entry;
  const request = { master: master.url, run, configured, name, heap, attempts, isPython };
  const submitted = submittedConf(request);
  const python = PYTHON_KEYS.map((key) => configured[key]);
  const own: Conf = {
    ...keep(conf, (key, value) => isStandalone || submitted[key] !== value),
    ...executorConf({ master, conf, program }),
    "spark.master": master.url,
    "spark.driver.memory": heap,
    ...(isPython && { "spark.pyspark.driver.python": python[1] ?? python[0] ?? "" }),
  };
  const launch = {
    version: VERSION,
    attempts,
    folder: program.folder,
    folders: [program.folder, ...program.code],
    executables: mounts.executables,
    env: nodeEnvironment(spec, configured),
    conf: keep(own, (key) => !key.startsWith(DRIVER_ENV)),
    // These are the bootstrap's own.
    dropped: ["spark.driver.memoryOverhead", "spark.app.initial.jar.urls"],
    // For the interpreters that were not named: the one in use here, if the node has it.
    localPython: isPython ? entry.python.executable : "",
    pythonKeys: isPython && !python[0] ? PYTHON_KEYS.filter((_, at) => !python[at]) : [],
    javaOptions: withConfigured(
      [`-Xmx${heap}`, "-XX:CompressedClassSpaceSize=256m"],
      options,
      conf,
    ),
    classPath: [
      ...program.code,
      ...program.jars,
      configured["spark.driver.extraClassPath"] ?? [],
    ].flat(),
    main: [
      isPython ? path.join(scratch, "launch.py") : entry.mainClass,
      path.join(scratch, "plan.json"),
    ],
  };
  const file = path.join(place.scratch, "launch.json");
  const text = JSON.stringify(launch, (key, value: unknown) =>
    typeof value === "string" && !NOT_MOVED.includes(key) ? view(value) : value,
  );
  await writeFile(file, text, { mode: 0o600 });
  return { files: { ...mounts.files, "launch.json": file }, submitted, heap };
}

/** The node has its own address and its own Spark, and what its executors are said to have. */
function forNode(spec: DriverSpec, conf: Conf): DriverSpec {
  const { program } = spec;
  const present = conf["spark.executor.extraClassPath"]?.split(path.delimiter) ?? [];
  const needed = new Set([...(program.shipped ?? program.jars), ...present]);
  return {
    ...spec,
    site: {},
    driverHost: undefined,
    settings: { ...spec.settings, conf },
    program: { ...program, jars: program.jars.filter((jar) => needed.has(jar)) },
  };
}

function mountsOf({ settings, program, plan }: DriverSpec, run: string, scratch: string): Mounts {
  const { project, conf } = settings;
  const mounts = new Mounts(`/${run}`);
  mounts.addProject(
    project,
    [...Object.values(settings.data), settings.store],
    settings.stageMaxSize,
  );
  mounts.name(scratch, "scratch");
  for (const [at, folder] of program.code.filter(existsSync).entries())
    mounts.add(folder, `code/${at}`);
  const listed = FILE_LISTS.flatMap((key) => conf[key]?.split(",") ?? []);
  const agents = (program.javaOptions ?? []).flatMap(
    (option) => /^-javaagent:([^=]+)/.exec(option)?.[1] ?? [],
  );
  const script = plan.kind === "job" && "python" in program.entry ? plan.targets : [];
  const others = [
    ...(program.shipped ?? program.jars),
    ...("python" in program.entry ? program.entry.supplied : []),
    ...agents,
    ...script.filter((file) => !isWithin(project, file)),
    ...listed.map((item) => item.trim().replace(/^file:(\/\/)?|#.*$/g, "")),
  ].filter((file) => path.isAbsolute(file) && existsSync(file));
  for (const [at, file] of [...new Set(others)].entries()) {
    mounts.add(file, `parts/${at}/${path.basename(file)}`, isSent);
  }
  return mounts;
}

/** Of this machine's variables only the harness's own travel, since any other may be a secret. */
function nodeEnvironment(spec: DriverSpec, configured: Conf): Conf {
  const { HARNESS_STORE_KEY } = spec.env;
  const all = Object.entries(driverEnvironment({ ...spec, env: { HARNESS_STORE_KEY } }));
  const asked = Object.entries(keep(configured, (key) => key.startsWith(DRIVER_ENV)));
  return Object.fromEntries([
    ...all.filter(([name, value]) => value && !OF_THIS_MACHINE.test(name)),
    ...asked.map(([key, value]) => [key.slice(DRIVER_ENV.length), value]),
  ]) as Conf;
}
