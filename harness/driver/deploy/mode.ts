import os from "node:os";
import path from "node:path";

import { clusterAt } from "../../project/cluster/own.js";
import { isWithin } from "../../project/disk/files.js";
import { hadoopSettings } from "../../project/hadoop/settings.js";
import type { Settings } from "../../project/settings/index.js";
import { usageError } from "../../protocol/errors.js";
import { confOf, type Conf } from "../conf.js";
import { hasManager, type Master } from "../master.js";
import type { DriverSpec } from "../spec.js";

const MODE = "spark.submit.deployMode";
/** A standalone master would start a supervised driver again for ever. */
const SUPERVISED_ATTEMPTS = 3;
const ON_THIS_MACHINE = /^spark:\/\/(localhost|127\.[\d.]+|\[::1\]):\d+$/;

export function isClusterMode(conf: Conf): boolean {
  return conf[MODE]?.trim() === "cluster";
}

/** For a driver that no cluster manager starts, whatever mode the installation prefers. */
export function asClient(spec: DriverSpec): DriverSpec {
  const { settings } = spec;
  if (!isClusterMode(confOf(spec))) return spec;
  return { ...spec, settings: { ...settings, conf: { ...settings.conf, [MODE]: "client" } } };
}

/** Refuses what cannot work with a driver on another machine. */
export function checkDeployMode(master: Master, settings: Settings, site: Conf = {}): void {
  const conf = confOf({ site, settings });
  const refuse = (cause: string, otherwise: string): never => {
    throw usageError("UNSUPPORTED_SETTING", `${cause} Pass --deploy-mode client, or ${otherwise}.`);
  };
  const mode = conf[MODE]?.trim() ?? "client";
  if (mode === "client") return;
  if (mode !== "cluster") refuse(`${MODE} cannot be "${mode}".`, "--deploy-mode cluster");
  if (!hasManager(master)) {
    refuse(`${master.url} has no cluster to run the driver on.`, "name one with --master");
  }
  if (settings.debugPort) {
    refuse("A debugger cannot reach a driver on the cluster.", "leave out --debug-port");
  }
  if (settings.updateSnapshots) {
    refuse(
      "A driver on the cluster would write snapshots into its own copy of the project.",
      "leave out --update-snapshots",
    );
  }
  if (isOutOfReach(master, settings) && !["on", "off"].includes(settings.checkpoints)) {
    refuse(
      `--checkpoints ${settings.checkpoints} needs the store, and a driver on the cluster cannot ` +
        `reach ${settings.store}.`,
      "name a shared store with --store",
    );
  }
}

/** A folder outside the project is taken to be mounted on the nodes too. */
export function isOutOfReach({ url }: Master, { project, store }: Settings): boolean {
  return !ON_THIS_MACHINE.test(url) && path.isAbsolute(store) && isWithin(project, store);
}

/** How often the cluster may start this driver. Only once, unless the settings ask for more. */
export function attemptsAllowed(spec: DriverSpec): number {
  const [{ master }, conf] = [spec, confOf(spec)];
  if (!isClusterMode(conf)) return 1;
  if (master.url === "yarn") return Math.max(1, Number(conf["spark.yarn.maxAppAttempts"]) || 1);
  const isSupervised = conf["spark.driver.supervise"]?.trim().toLowerCase() === "true";
  return isSupervised && master.url.startsWith("spark:") ? SUPERVISED_ATTEMPTS : 1;
}

export function mayBeRetried(spec: DriverSpec): boolean {
  return attemptsAllowed(spec) > 1;
}

/** Where run folders go, in Hadoop's spelling. A relative path is in the user's home there. */
export async function stagingPlace(
  env: NodeJS.ProcessEnv,
  master: Master,
  { stagingStore, store }: Pick<Settings, "stagingStore" | "store">,
  conf: Conf,
): Promise<string> {
  if (stagingStore) return path.isAbsolute(stagingStore) ? `file:${stagingStore}` : stagingStore;
  if (master.url === "yarn") return conf["spark.yarn.stagingDir"] ?? ".sparkStaging";
  const own = clusterAt(env, master.url);
  if (own !== undefined) return new URL("/harness/staging", own.hdfs).href;
  const shared = (await hadoopSettings(env, conf, ""))["fs.defaultFS"];
  if (shared && !shared.startsWith("file:")) return `${shared.replace(/\/$/, "")}/tmp`;
  const uploads = conf["spark.kubernetes.file.upload.path"];
  if (uploads && master.url.startsWith("k8s:")) return uploads;
  if (ON_THIS_MACHINE.test(master.url)) return `file:${os.tmpdir()}`;
  if (store.startsWith("hdfs://")) return `${store.replace(/\/$/, "")}-staging`;
  throw usageError(
    "NO_STAGING_STORE",
    "A driver on the cluster needs a place that both this machine and the nodes reach. Name one " +
      "with --staging-store (hdfs://, s3a:// or a folder that all have mounted), or set " +
      "HADOOP_CONF_DIR to the cluster's settings.",
  );
}
