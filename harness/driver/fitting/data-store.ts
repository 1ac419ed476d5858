import { clusterAt } from "../../project/cluster/own.js";
import { hadoopSettings, hadoopUser } from "../../project/hadoop/settings.js";
import type { Settings } from "../../project/settings/index.js";
import type { Conf } from "../conf.js";

const REMOTE_ROOT = /^(hdfs|s3a):\/\/[^/]*/;

/** Where declared data goes for the cluster at `master`. Undefined if no shared place is known. */
export async function dataStoreOf(
  env: NodeJS.ProcessEnv,
  { dataStore, store }: Pick<Settings, "dataStore" | "store">,
  master: string,
  conf: Conf,
): Promise<string | undefined> {
  if (dataStore !== undefined) return dataStore;
  const own = clusterAt(env, master);
  if (own !== undefined) return `${own.hdfs}/harness/data`;
  if (/^(hdfs|s3a):/.test(store)) return `${store.replace(/(?<!:\/*)\/$/, "")}/data`;
  const [root] =
    REMOTE_ROOT.exec((await hadoopSettings(env, conf, ""))["fs.defaultFS"] ?? "") ?? [];
  return root && `${root}/user/${hadoopUser(env)}/harness/data`;
}
