import { afterAll, expect, test } from "@jest/globals";

import type { ClusterDocument } from "../../harness/protocol/cluster.js";
import { TestCluster } from "../support/clusters/native.js";
import { makeProject, runHarness, runJson } from "../support/harness.js";

const cluster = new TestCluster();
afterAll(() => cluster.remove());

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>shop</groupId><artifactId>shop</artifactId><version>1</version>
  <properties><maven.compiler.source>17</maven.compiler.source><maven.compiler.target>17</maven.compiler.target></properties>
  <dependencies>
    <dependency><groupId>org.apache.spark</groupId><artifactId>spark-sql_2.12</artifactId><version>3.5.7</version></dependency>
    <dependency><groupId>junit</groupId><artifactId>junit</artifactId><version>4.13.2</version></dependency>
  </dependencies>
</project>`;
const SUITE = `public class CountTest {
  @org.junit.Test public void counts() {
    var spark = org.apache.spark.sql.SparkSession.builder().getOrCreate();
    org.junit.Assert.assertEquals(9, spark.range(9).count());
  }
}`;

test("a native cluster of another Spark is refused, and then started with the build's", async () => {
  const cwd = await makeProject({ "pom.xml": POM, "src/test/java/CountTest.java": SUITE });
  const options = {
    cwd,
    env: { ...cluster.env, HARNESS_PYTHON: undefined, SPARK_HOME: undefined },
  };
  const up = async (...flags: string[]): Promise<string | undefined> => {
    const args = ["cluster", "up", "--native", "--workers", "1", "--startup-timeout", "500"];
    return (await runJson<ClusterDocument>([...args, ...flags], options)).report.sparkVersion;
  };
  const cure = "harness cluster up --native --spark-version 3.5.7";

  expect(await up()).toMatch(/^4\./);
  expect((await runJson(["test"], options)).report.error?.message).toContain(cure);
  expect(await runHarness(["doctor"], options)).toMatchObject({
    exitCode: 3,
    stdout: expect.stringContaining(cure),
  });

  expect(await up("--spark-version", "3.5.7")).toBe("3.5.7");
  expect((await runJson(["test"], options)).report.tests).toMatchObject([
    { status: "passed", master: expect.stringMatching(/^spark:/) },
  ]);

  await runHarness(["cluster", "down"], options);
  expect(await up()).toBe("3.5.7");
}, 1_800_000);
