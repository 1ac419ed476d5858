import type { Argv, CommandModule } from "yargs";

import type { actions } from "../features/cluster/index.js";
import type { Given } from "../project/settings/flag-values.js";
import { secretMask } from "../protocol/secrets.js";
import { interruptible } from "./interrupt.js";
import { reworded, valued } from "./options.js";
import { plainProgress, printAnswer } from "./output.js";

export const clusterCommand: CommandModule = {
  command: "cluster",
  describe: "Run Spark, HDFS and Ceph on this machine",
  builder: (parser) =>
    parser
      .option("native", { type: "boolean", describe: "As plain processes, without Docker" })
      .command("up", "Start the services and wait until they are healthy", upUsage, run("up"))
      .command("status", "Show workers, cores, capacity and links", statusUsage, run("status"))
      .command("down", "Stop every service, and keep the data", downUsage, run("down"))
      .demandCommand(1, "Name one of up, status and down")
      .example("$0 cluster up", "Start a master, two workers and HDFS in containers"),
  handler: () => undefined,
};

function upUsage(parser: Argv): Argv {
  return parser
    .options({
      workers: valued("How many Spark workers (default: 2)"),
      "worker-cores": valued("Cores of each (default: 2; native: a share)"),
      "worker-memory": valued("Memory of each, for executors (default: 1g; native: 2g)"),
      ceph: { type: "boolean", describe: "Also run Ceph with its S3 gateway" },
      port: valued("A fixed port, such as master=7077; may be repeated"),

      "spark-version": valued("The release of Spark to run (default: the project's)"),
      "base-image": valued("What the image is built on, to choose its Python"),
      rebuild: { type: "boolean", describe: "Build the image even if there is one" },
      ...reworded({
        python: "The interpreter whose PySpark to run (default: a run's)",
        "startup-timeout": "Seconds to wait for health (default: 300)",
        offline: "Download nothing",
      }),
    })
    .example("$0 cluster up --native --ceph", "Also start an S3 store")
    .example("$0 cluster up --workers 4", "Scale a cluster that is up");
}

function statusUsage(parser: Argv): Argv {
  return parser.example("$0 cluster status --json", "Get the master's and the stores' URIs");
}

function downUsage(parser: Argv): Argv {
  return parser
    .option("delete-data", { type: "boolean", describe: "Also delete all in HDFS and Ceph" })
    .example("$0 cluster down --delete-data", "Leave nothing behind");
}

function run(action: keyof typeof actions): (argv: Given) => Promise<void> {
  return async (argv) => {
    const feature = await import("../features/cluster/index.js");
    const { env } = process;
    const answer = await interruptible((signal) =>
      feature.actions[action]({ env, signal, ...plainProgress(secretMask(env)) }, argv),
    );
    printAnswer(argv, answer);
  };
}
