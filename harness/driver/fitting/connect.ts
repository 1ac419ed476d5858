import type { Settings } from "../../project/settings/index.js";
import { connectRunner } from "../../project/shim/connect.js";
import type { Conf } from "../conf.js";
import type { Fitting } from "../spec.js";

/** Settings of the client's own process, which are nothing to the server. */
const CLIENTS_OWN = /^spark\.(master|remote|api\.mode|driver\..+|pyspark\.driver\..+|ui\..+)$/;

/** Makes a driver a client of Spark Connect. Its runner gives each session HARNESS_REMOTE_CONF. */
export const withConnect: Fitting = async (setup, target) => {
  const { settings, master, program } = target;
  if (master.remote === undefined) return target;
  const env = { ...program.env, HARNESS_REMOTE_CONF: JSON.stringify(sessionConf(settings)) };
  if ("python" in program.entry) return { ...target, program: { ...program, env } };
  const jars = [...program.jars, ...(await connectRunner(setup, program))];
  return {
    ...target,
    program: { ...program, env, jars, shipped: program.shipped ?? program.jars },
  };
};

function sessionConf({ conf, timeZone, store, checkpoints }: Settings): Conf {
  const { "spark.pyspark.python": python, ...others } = conf;
  const given = Object.entries(others).filter(([key]) => key.startsWith("spark."));
  return {
    "spark.dtc.store": store,
    "spark.dtc.checkpoints": checkpoints,
    ...(timeZone && { "spark.sql.session.timeZone": timeZone }),
    ...(python && { "spark.sql.execution.pyspark.python": python }),
    ...Object.fromEntries(given.filter(([key]) => !CLIENTS_OWN.test(key))),
  };
}
