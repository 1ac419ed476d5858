import { confOf } from "../../../driver/conf.js";
import { isClusterMode } from "../../../driver/deploy/mode.js";
import { siteConf } from "../../../driver/site.js";
import type { Program } from "../../../driver/spec.js";
import type { Run } from "../run.js";

/** An ordinary run on a cold driver, as in CI, pays nothing for tracing. */
export function wantsTracing({ settings }: Run, isQuick: boolean): boolean {
  return isQuick || settings.warm;
}

/** A driver on a node would name files that this machine cannot check. */
export function canTrace({ master, settings, setup }: Run, { spark }: Program): boolean {
  return master.embedded || !isClusterMode(confOf({ site: siteConf(spark, setup.env), settings }));
}
