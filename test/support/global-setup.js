import { workbench } from "../../scripts/workbench.js";

/** Pays for downloads and the shim's build once, before any test's clock runs. */
export default async function globalSetup() {
  // The developer's own settings must not steer the command under test.
  const kept = /^HARNESS_(TEST_|CACHE_DIR$|SPARK_URL$|APACHE_MIRROR$)/;
  for (const name of Object.keys(process.env)) {
    if (name.startsWith("HARNESS_") && !kept.test(name)) delete process.env[name];
  }
  process.env.HARNESS_TEST_PYSPARK_PATH = (await workbench()).pythonPath;
}
