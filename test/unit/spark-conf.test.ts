import { expect, test } from "@jest/globals";

import { sparkConf } from "../../harness/driver/conf.js";
import { javaOptions } from "../../harness/driver/java-options.js";
import { siteConf } from "../../harness/driver/site.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import { makeProject } from "../support/harness.js";

async function confFor(
  defaults: string,
  flags: object,
  kind: "tests" | "job" = "tests",
  fromBuild: string[] = [],
) {
  const home = await makeProject({ "conf/spark-defaults.conf": defaults });
  const settings = await resolveSettings({ project: home, ...flags }, {});
  return sparkConf({
    settings,
    site: siteConf({ home }, {}),
    kind,
    scratch: "/scratch",
    driverHost: "127.0.0.1",
    classPath: ["/shim.jar"],
    projectCode: [],
    plugins: [
      "org.apache.spark.sql.dtc.runner.RunPlugin",
      "org.apache.spark.sql.dtc.CheckpointPlugin",
    ],
    javaOptions: javaOptions(settings, fromBuild, "/scratch"),
    shippedJars: [],
  });
}

test("--conf beats spark-defaults.conf, which beats the harness's defaults", async () => {
  const conf = await confFor("spark.ui.enabled true\nspark.a 1\n", { conf: ["spark.a=2"] });
  expect(conf).toMatchObject({ "spark.ui.enabled": "true", "spark.a": "2" });
});

test("the user's plugins, class path and JVM options are kept beside ours", async () => {
  const conf = await confFor("spark.driver.extraClassPath /mine.jar", {
    conf: ["spark.plugins.defaultList=my.Plugin", "spark.driver.extraJavaOptions=-Da=b"],
  });
  expect(conf["spark.driver.extraClassPath"]).toBe("/shim.jar:/mine.jar");
  expect(conf["spark.plugins.defaultList"]).toMatch(/RunPlugin,.*CheckpointPlugin,my.Plugin$/);
  expect(conf["spark.driver.extraJavaOptions"]).toMatch(/derby.* -Da=b$/);
});

test.each([
  ["tests", "true"],
  ["job", "eager"],
] as const)("--inject for %s is %s", async (kind, value) => {
  expect((await confFor("", { inject: true }, kind))["spark.dtc.inject"]).toBe(value);
});

test.each([
  ["the build's", {}, "2g"],
  ["--conf's, over the build's", { conf: ["spark.driver.memory=3GB"] }, "3g"],
  ["--java-option's, over both", { conf: ["spark.driver.memory=3g"], javaOption: "-Xmx4G" }, "4g"],
])("the heap is %s, and is not among the options that Spark checks", async (_, flags, heap) => {
  const conf = await confFor("", flags, "tests", ["-Xmx2g", "-Dkept=1"]);
  expect(conf["spark.driver.memory"]).toBe(heap);
  expect(conf["spark.driver.extraJavaOptions"]).toMatch(/"-Dkept=1"$/);
});
