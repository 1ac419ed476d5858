import { checkClusterSuits, clusterShare } from "../project/cluster.js";
import { storeSupport } from "../project/hadoop.js";
import type { Setup } from "../project/tools.js";
import type { DriverSpec } from "./submission.js";

type Target = Pick<DriverSpec, "settings" | "site" | "master" | "program">;

/**
 * Adds the settings, credentials and jars that stores on HDFS or S3 need, and on the user's own
 * cluster a share of its cores. Refuses a Spark that this cluster cannot run.
 */
export async function withStores(
  setup: Setup,
  { settings, site, master, program }: Target,
): Promise<Pick<DriverSpec, "settings" | "program">> {
  checkClusterSuits(setup.env, master.url, program.spark);
  const configured = { ...site, ...settings.conf };
  const share = clusterShare(setup.env, master.url, settings.workers, configured);
  const { conf, jars, shipped } = await storeSupport(setup, {
    stores: [settings.store, settings.readStore],
    conf: configured,
    master: master.url,
    spark: program.spark,
  });
  return {
    settings: { ...settings, conf: { ...settings.conf, ...share, ...conf } },
    program: {
      ...program,
      jars: [...program.jars, ...jars],
      shipped: [...(program.shipped ?? program.jars), ...shipped],
    },
  };
}
