import { siteConf } from "../../../driver/conf.js";
import { isClusterMode } from "../../../driver/deploy/mode.js";
import type { Program } from "../../../driver/submission.js";
import type { Run } from "../run.js";

/** An ordinary run on a cold driver, as in CI, pays nothing for tracing. */
export function wantsTracing({ settings }: Run, isQuick: boolean): boolean {
  return isQuick || settings.warm;
}

/** A driver on a node would name files that this machine cannot check. */
export async function canTrace(run: Run, { spark }: Program): Promise<boolean> {
  const { master, settings, setup } = run;
  if (master.embedded) return true;
  const conf = { ...(await siteConf(spark, setup.env)), ...settings.conf };
  return !isClusterMode(conf);
}
