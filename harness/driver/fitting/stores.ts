import { storeSupport } from "../../project/hadoop/support.js";
import { confOf } from "../conf.js";
import type { Fitting } from "../spec.js";
import { dataPlaces } from "./data.js";

/** Adds the settings, credentials and jars that stores on HDFS or S3 need. */
export const withStores: Fitting = async (setup, target) => {
  const { settings, master, program } = target;
  const { conf, jars, shipped } = await storeSupport(setup, {
    stores: [settings.store, settings.readStore, ...dataPlaces(program)],
    conf: confOf(target),
    master: master.url,
    spark: program.spark,
  });
  return {
    ...target,
    settings: { ...settings, conf: { ...settings.conf, ...conf } },
    program: {
      ...program,
      jars: [...program.jars, ...jars],
      shipped: [...(program.shipped ?? program.jars), ...shipped],
    },
  };
};
