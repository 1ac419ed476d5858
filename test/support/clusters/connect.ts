import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { execa } from "execa";

import { connect } from "../../../harness/driver/master.js";
import { makeProject, testPython } from "../harness.js";
import { pythonPackages } from "../python.js";
import { freePort, testSpark } from "./standalone.js";

export interface ConnectServer {
  /** Without the token. */
  url: string;
  /** For PYTHONPATH: what a Python client needs besides PySpark, pandas and pyarrow. */
  clientPackages: string;
  stop(): Promise<void>;
}

const CLIENT = ["grpcio", "grpcio-status", "googleapis-common-protos", "zstandard"];

/** A real Spark Connect server on loopback, with `env` added to its environment. */
export async function startConnectServer(env: Record<string, string>): Promise<ConnectServer> {
  const [{ home }, port, folder] = [await testSpark(), await freePort(), await makeProject()];
  const clientPackages = await pythonPackages(CLIENT);
  const settings = [
    "spark.connect.grpc.binding.address=127.0.0.1",
    `spark.connect.grpc.binding.port=${port}`,
    "spark.ui.enabled=false",
  ].flatMap((setting) => ["--conf", setting]);
  const main = ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"];
  const server = execa(
    path.join(home, "bin", "spark-submit"),
    ["--master", "local[2]", ...settings, ...main, "spark-internal"],
    {
      cwd: folder,
      env: {
        SPARK_HOME: home,
        SPARK_LOCAL_IP: "127.0.0.1",
        PYSPARK_PYTHON: testPython(),
        PYTHONPATH: clientPackages,
        ...env,
      },
      reject: false,
      stdio: "ignore",
    },
  );
  while (!(await connect(`127.0.0.1:${port}`).catch(() => false))) {
    if (server.exitCode !== null) throw new Error("The Spark Connect server did not start.");
    await sleep(500);
  }
  const stop = async () => {
    server.kill();
    await server;
  };
  return { url: `sc://localhost:${port}`, clientPackages, stop };
}
