import path from "node:path";

import type { Settings } from "../project/settings/index.js";
import { heapOf, quotedWithoutHeap } from "./java-options.js";

export type Conf = Record<string, string>;

export interface ConfFacts {
  settings: Settings;
  kind: "tests" | "job";
  /** Whether Spark runs on a Connect server, whose settings are its own. */
  isRemote?: boolean;
  /** The installation's own `spark-defaults.conf`. */
  site: Conf;
  scratch: string;
  /** Absent where Spark must find it out for itself. */
  driverHost?: string;
  classPath: string[];
  projectCode: string[];
  plugins: string[];
  javaOptions: string[];
  /** URIs of the jars that executors must fetch. */
  shippedJars: string[];
  python?: string;
  /** Whether executors are known not to have `python`. */
  isPythonLocal?: boolean;
}

/** The user's settings, over the installation's. */
export function confOf({ site, settings }: Pick<ConfFacts, "site" | "settings">): Conf {
  return { ...site, ...settings.conf };
}

/** Our defaults yield to anything configured; lists that we need are extended, not replaced. */
export function sparkConf(facts: ConfFacts): Conf {
  const { settings, scratch } = facts;
  const configured = confOf(facts);
  const extend = (key: string, ours: string[], separator: string, first = false): Conf => {
    const all = (first ? [...ours, configured[key]] : [configured[key], ...ours]).filter(Boolean);
    return all.length > 0 ? { [key]: all.join(separator) } : {};
  };
  const heap = heapOf(facts.javaOptions);
  const { timeZone } = settings;
  return {
    "spark.app.name": path.basename(settings.project) || "harness",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    ...(facts.driverHost && { "spark.driver.host": facts.driverHost }),
    "spark.sql.warehouse.dir": path.join(scratch, "warehouse"),
    "spark.local.dir": path.join(scratch, "local"),
    ...(facts.kind === "tests" && !facts.isRemote && testSized(configured)),
    ...checkpointConf(facts),
    ...stepsConf(settings),
    ...configured,
    ...(facts.python && {
      "spark.pyspark.python":
        configured["spark.pyspark.python"] ?? (facts.isPythonLocal ? "python3" : facts.python),
    }),
    ...(facts.python && { "spark.pyspark.driver.python": facts.python }),
    ...extend("spark.plugins.defaultList", facts.plugins, ",", true),
    ...extend("spark.driver.extraClassPath", facts.classPath, path.delimiter, true),
    ...extend("spark.driver.extraJavaOptions", quotedWithoutHeap(facts.javaOptions), " ", true),
    ...(heap && { "spark.driver.memory": heap }),
    ...(timeZone && {
      "spark.sql.session.timeZone": settings.conf["spark.sql.session.timeZone"] ?? timeZone,
      "spark.executorEnv.TZ": timeZone,
      ...extend("spark.executor.extraJavaOptions", [`-Duser.timezone=${timeZone}`], " "),
    }),
    ...extend("spark.jars", facts.shippedJars, ","),
  };
}

/** None may change a query's rows, their order or its errors. So the count of partitions stays. */
function testSized(configured: Conf): Conf {
  const isWatched = ["ui", "eventLog"].some((key) => configured[`spark.${key}.enabled`] === "true");
  return {
    // Every sort and aggregation zeroes a page, which is 16 to 64 MB otherwise.
    "spark.buffer.pageSize": "2m",
    "spark.sql.codegen.cache.maxEntries": "1000",
    ...(!isWatched && {
      "spark.sql.ui.explainMode": "simple",
      "spark.sql.ui.retainedExecutions": "100",
      "spark.ui.retainedTasks": "10000",
    }),
  };
}

function checkpointConf({ settings, kind, projectCode }: ConfFacts): Conf {
  const inject = kind === "job" ? "eager" : "true";
  return {
    "spark.dtc.store": settings.store,
    ...(settings.readStore && { "spark.dtc.readStore": settings.readStore }),
    "spark.dtc.checkpoints": settings.checkpoints,
    ...(settings.format && { "spark.dtc.format": settings.format }),
    "spark.dtc.hash": settings.hash,
    "spark.dtc.inject": settings.inject ? inject : "false",
    "spark.dtc.project": settings.project,
    "spark.dtc.projectCode": projectCode.join(path.delimiter),
    "spark.dtc.trustedLibraries": settings.trustedLibraries.join(","),
    "spark.dtc.digestCache": path.join(settings.project, ".harness", "digests"),
  };
}

/** Also without `--steps`: a project's masks must hold for the step logs in its code. */
function stepsConf(settings: Settings): Conf {
  const folder = path.join(settings.project, ".harness", "steps");
  const chosen = {
    mode: settings.stepsMode,
    only: settings.stepsOnly,
    threshold: settings.stepsThreshold,
    confidence: settings.stepsConfidence,
    margin: settings.stepsMargin,
    seed: settings.stepsSeed,
    mask: settings.stepsMask,
    samples: settings.stepsSamples,
    sampleFolder: settings.steps ? folder : undefined,
  };
  return Object.fromEntries(
    Object.entries(chosen).flatMap(([name, value]) =>
      value === undefined ? [] : [[`spark.dtc.steps.${name}`, String(value)]],
    ),
  );
}

/** In Java's properties format. A file keeps secrets out of the process list. */
export function printProperties(conf: Conf, view = (text: string): string => text): string {
  const escape = (text: string): string =>
    text.replace(
      /[^\w./,@*-]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
  return Object.entries(conf)
    .map(([key, value]) => `${escape(key)}=${escape(view(value))}\n`)
    .join("");
}
