import { checkClusterSuits, clusterShare } from "../project/cluster.js";
import type { Step } from "./submission.js";

/** Takes a share of the cores of the user's own cluster. Refuses a Spark that it cannot run. */
export const withOwnCluster: Step = async ({ env }, target) => {
  const { settings, site, master, program } = target;
  checkClusterSuits(env, master.url, program.spark);
  const share = clusterShare(env, master.url, settings.workers, { ...site, ...settings.conf });
  return { ...target, settings: { ...settings, conf: { ...settings.conf, ...share } } };
};
