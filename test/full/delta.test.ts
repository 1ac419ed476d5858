import { describe } from "@jest/globals";

import { runCases } from "../scenarios/batch.js";
import { jar, olderSpark } from "../scenarios/provision.js";
import { both, expand, type Row } from "../scenarios/scenario.js";
import { select } from "../scenarios/selection.js";
import { testCases } from "../scenarios/suite.js";

const JARS = ["io.delta:delta-spark_4.1_2.13:4.1.0", "io.delta:delta-storage:4.1.0"];

/** Delta ignores a transaction that it has seen, so a run repeats no earlier commit. */
const commit = (number: number) =>
  `spark.range(SALT, SALT + ${number + 1}, 1, 1).write.format("delta").mode("append")` +
  `.option("txnAppId", "PKG").option("txnVersion", ${number})` +
  `.option("delta.enableDeletionVectors", "true").save(input("table"))`;

const read = (options = "") => ({
  inputs: {},
  ...both(`spark.read.format("delta")${options}.load(input("table")).orderBy("id")`),
});

const deletion = 'spark.sql("delete from delta.`" + input("table") + "` where id = SALT")';

const rows: Row[] = [
  { id: "K76", change: "a Delta table stays", expect: "hit", prepare: commit(1), ...read() },
  {
    id: "K76",
    change: "a Delta table gets a new commit",
    expect: "miss",
    prepare: `${commit(1)}\n«→${commit(2)}»`,
    ...read(),
  },
  {
    id: "K76",
    change: "a commit deletes a row and leaves the data files as they are",
    expect: "miss",
    prepare: `${commit(1)}\n«→${deletion}»`,
    ...read(),
  },
  {
    id: "K76",
    change: "another version of a Delta table is read",
    expect: "miss",
    prepare: `${commit(1)}\n${commit(2)}`,
    ...read(`.option("versionAsOf", «0→1»)`),
  },
];

describe("Delta Lake", () => {
  const cases = select(expand(rows));
  testCases(cases, async () => {
    const jars = [];
    for (const coordinates of JARS) jars.push(await jar(coordinates));
    const settings = [
      `spark.jars=${jars.join(",")}`,
      "spark.sql.extensions=io.delta.sql.DeltaSparkSessionExtension",
      "spark.sql.catalog.spark_catalog=org.apache.spark.sql.delta.catalog.DeltaCatalog",
      "spark.databricks.delta.snapshotPartitions=1",
    ];
    const launch = {
      args: settings.flatMap((setting) => ["--conf", setting]),
      env: { SPARK_HOME: await olderSpark() },
    };
    return runCases(cases, { again: true, launch: () => launch });
  });
});
