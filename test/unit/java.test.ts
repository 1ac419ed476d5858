import { expect, test } from "@jest/globals";

import { checkJavaSuits } from "../../harness/project/toolchain/java.js";

function check(java: string, spark: string, hadoop: string): void {
  const jars = [`/jars/hadoop-client-api-${hadoop}.jar`];
  checkJavaSuits({ executable: "java", version: java }, { version: spark, jars });
}

test("N05: a Java that is too new for a Spark is named with the versions that work", () => {
  expect(() => check("25.0.1", "4.0.1", "3.4.1")).toThrow(/Java 25.0.1.*Spark 4.0.1.*17 or 21/);
});

test.each([
  ["21.0.2", "3.5.7", "3.3.4"],
  ["25.0.1", "4.3.0", "3.5.0"],
  ["25.0.1", "4.3.0", "3.10.0"],
])("Java %s may run Spark %s with Hadoop %s", (java, spark, hadoop) => {
  expect(() => check(java, spark, hadoop)).not.toThrow();
});
