import { isSecretName, maskUrls } from "../../protocol/secrets.js";
import type { Conf } from "../conf.js";
import { FOR_CONNECTING } from "./courier.js";

const FOR_THE_REAL_DRIVER = /^spark\.(dtc\.|driver\.(extra|default)JavaOptions$|driverEnv\.)/;
const PLACING = /^spark\.driver\.(cores|supervise|resource\..+)$/;
const BOOTSTRAP_MB = 256;
/** YARN counts the virtual memory of both JVMs. */
const BOOTSTRAP_OPTIONS = "-XX:CompressedClassSpaceSize=64m -XX:ReservedCodeCacheSize=32m";
const UNITS = { k: 1 / 1024, m: 1, g: 1024, t: 1024 ** 2 };

export interface Request {
  master: string;
  run: string;
  /** The user's settings over the installation's. */
  configured: Conf;
  name: string;
  heap: string;
  attempts: number;
  isPython: boolean;
}

/** What the cluster manager is told. The real driver's own settings travel in the bundle. */
export function submittedConf(request: Request): Conf {
  const { master, configured, heap } = request;
  if (master.startsWith("spark:")) {
    // A worker puts these on a command line.
    const shown = keep(
      configured,
      (key, value) => (FOR_CONNECTING.test(key) || PLACING.test(key)) && !isSecret(key, value),
    );
    return { ...shown, "spark.driver.memory": heap };
  }
  const common = {
    "spark.app.name": request.name,
    ...keep(configured, (key) => !FOR_THE_REAL_DRIVER.test(key)),
    ...memoryConf(request),
    "spark.driver.extraJavaOptions": BOOTSTRAP_OPTIONS,
  };
  if (master !== "yarn") {
    return {
      "spark.kubernetes.driver.pod.name": request.run,
      // Kubernetes keeps the submitted settings in a config map, which others may read.
      ...keep(common, (key, value) => !isSecret(key, value) || key.startsWith("spark.kubernetes.")),
      "spark.kubernetes.submission.waitAppCompletion": "true",
    };
  }
  return {
    ...common,
    "spark.yarn.maxAppAttempts": String(request.attempts),
    "spark.yarn.submit.waitAppCompletion": "false",
    // The bootstrap never starts a context, and the tests may take their time to.
    "spark.yarn.am.waitTime": "365d",
    // Makes Spark send PySpark along.
    ...(request.isPython && { "spark.yarn.isPython": "true" }),
  };
}

function isSecret(key: string, value: string): boolean {
  return isSecretName(key) || maskUrls(value) !== value;
}

/** The container is as large as asked for, and has room for the bootstrap besides. */
function memoryConf({ configured, heap }: Request): Conf {
  const factor = Number(configured["spark.driver.memoryOverheadFactor"] ?? 0.1);
  const given = configured["spark.driver.memoryOverhead"];
  const overhead = given ? megabytes(given) : Math.max(384, megabytes(heap) * factor);
  const total = Math.ceil(megabytes(heap) + overhead);
  // A size that is none is left for Spark to refuse.
  if (Number.isNaN(total)) return {};
  return { "spark.driver.memory": `${BOOTSTRAP_MB}m`, "spark.driver.memoryOverhead": `${total}m` };
}

function megabytes(size: string): number {
  const [, count, unit = "m"] = /^(\d+)([kmgt])?b?$/.exec(size.trim().toLowerCase()) ?? [];
  return Number(count) * UNITS[unit as keyof typeof UNITS];
}

export function keep(conf: Conf, isKept: (key: string, value: string) => boolean): Conf {
  return Object.fromEntries(Object.entries(conf).filter(([key, value]) => isKept(key, value)));
}
