import path from "node:path";

import { expect, test } from "@jest/globals";

import { sparksOwn } from "../../harness/project/build/sbt/libraries.js";
import { makeProject } from "../support/harness.js";

test("a cluster has what Spark needs at run time, but no connector and no test library", async () => {
  const need = (name: string, scope: string): string =>
    `<dependency><groupId>x</groupId><artifactId>${name}</artifactId><scope>${scope}</scope></dependency>`;
  const folder = await makeProject({ "core.pom": need("ivy", "compile") + need("junit", "test") });
  const library = (name: string, id: string, ...callers: string[]) => ({
    id,
    files: [path.join(folder, `${name}.jar`)],
    callers,
  });
  const own = sparksOwn([
    library("core", "org.apache.spark:spark-core_2.13"),
    library("avro", "org.apache.spark:spark-avro_2.13"),
    library("ivy", "x:ivy"),
    library("oro", "x:oro", "x:ivy"),
    library("junit", "x:junit"),
  ]);
  expect(own.map((jar) => path.basename(jar, ".jar"))).toEqual(["core", "ivy", "oro"]);
});
