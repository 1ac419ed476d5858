import os from "node:os";
import path from "node:path";

import { TestCluster } from "./native.js";
import { testSpark } from "./standalone.js";
import { startYarn } from "./yarn.js";

/** A cluster manager that the command knows only by its flags and variables. */
export interface Manager {
  master: string;
  flags: string[];
  env: Record<string, string | undefined>;
  /** What the manager's own API lists as waiting or running. */
  live(): Promise<string[]>;
  /** How its last driver or application ended, by the same API. */
  lastEnding(): Promise<string | undefined>;
}

export interface Managers {
  standalone: Manager;
  yarn: Manager;
  store: string;
  /** All that is in HDFS's folders for staging. */
  staged(): Promise<string[]>;
  stop(): Promise<void>;
}

type Listed = { id: string; state: string }[];

/** A standalone master with one worker, and a single-node YARN, over one HDFS. */
export async function startManagers(): Promise<Managers> {
  const cluster = new TestCluster();
  const size = ["--workers", "1", "--worker-cores", "2", "--worker-memory", "3g"];
  try {
    const { master = "", stores, ui } = await cluster.up("--no-ceph", ...size);
    const store = stores.hdfs ?? "";
    const yarn = await startYarn(new URL("/", store).href.slice(0, -1));
    const jars = path.join((await testSpark()).home, "jars", "*");
    // Without its folder, the cluster is a stranger's to the command.
    const env = { ...cluster.env, HARNESS_CLUSTER_DIR: path.join(cluster.folder, "none") };
    const web = ["--conf", `dfs.namenode.http-address=${new URL(ui.hdfs ?? "").host}`];
    const ask = async <Answer>(url: string) => (await (await fetch(url)).json()) as Answer;
    const ofMaster = () =>
      ask<Record<"activeapps" | "activedrivers" | "completeddrivers", Listed>>(`${ui.spark}/json/`);
    const list = async (folder: string) => {
      type Listing = { FileStatuses?: { FileStatus: { pathSuffix: string }[] } };
      const user = encodeURIComponent(os.userInfo().username);
      const url = `${ui.hdfs}/webhdfs/v1${folder}?op=LISTSTATUS&user.name=${user}`;
      return (await ask<Listing>(url)).FileStatuses?.FileStatus.map((one) => one.pathSuffix) ?? [];
    };
    return {
      store,
      standalone: {
        master,
        flags: web,
        env: { ...env, HADOOP_CONF_DIR: yarn.confDir },
        live: async () => {
          const { activeapps, activedrivers } = await ofMaster();
          return [...activeapps, ...activedrivers].map(({ id }) => id);
        },
        lastEnding: async () =>
          (await ofMaster()).completeddrivers.sort((a, b) => a.id.localeCompare(b.id)).at(-1)
            ?.state,
      },
      yarn: {
        master: "yarn",
        flags: [
          ...web,
          ...["--conf", `spark.yarn.jars=local:${jars}`, "--conf", "spark.executor.instances=1"],
        ],
        env: { ...env, HADOOP_CONF_DIR: yarn.confDir },
        live: async () =>
          (await yarn.applications())
            .filter(({ state }) => !["FINISHED", "FAILED", "KILLED"].includes(state))
            .map(({ id }) => id),
        lastEnding: async () => (await yarn.applications()).at(-1)?.finalStatus,
      },
      staged: async () => [
        ...(await list("/tmp")),
        ...(await list(`/user/${os.userInfo().username}/.sparkStaging`)),
      ],
      stop: () => yarn.stop().finally(() => cluster.remove()),
    };
  } catch (error) {
    await cluster.remove();
    throw error;
  }
}
