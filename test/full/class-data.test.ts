import { existsSync, readdirSync, symlinkSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { expect, test } from "@jest/globals";

import { cachePath } from "../../harness/project/disk/cache.js";
import { sparkLine } from "../scenarios/provision.js";
import { makeProject } from "../support/harness.js";
import { app, CODE_SUITE, EditedScala, suite } from "../support/warm/jvm.js";
import { faultsOf } from "../support/warm/python.js";
import { warmEnv } from "../support/warm/env.js";

const warm = warmEnv();
const OPTIONS_SUITE = suite(
  "OptionsSuite",
  `tell("archived", java.lang.management.ManagementFactory.getRuntimeMXBean.getInputArguments
      .toString.contains("SharedArchiveFile"))`,
);

async function cacheWithoutArchives(): Promise<string> {
  const [real, own] = [cachePath(process.env), await makeProject()];
  for (const name of readdirSync(real).filter((one) => one !== "class-data")) {
    symlinkSync(path.join(real, name), path.join(own, name));
  }
  return own;
}

// The Log4j of Spark 3.5 has a class that is only in its jar's folder for Java 9.
test.each([
  ["the default Spark", () => Promise.resolve({})],
  ["Spark 3.5", () => sparkLine("3.5")],
])(
  "on %s, the third driver starts from an archive that a traced one listed, and can be traced",
  async (_, spark) => {
    const cache = await cacheWithoutArchives();
    const options = { env: { ...warm, ...(await spark()), HARNESS_CACHE_DIR: cache } };
    const project = await EditedScala.make(options, { ...app(1), ...CODE_SUITE, ...OPTIONS_SUITE });
    async function isArchived(args: string[] = []): Promise<unknown> {
      const run = await project.run({}, args);
      await project.drivers("stop");
      expect([run.report.error, faultsOf(run)]).toEqual([undefined, []]);
      return run.notes.archived;
    }

    expect([await isArchived(), await isArchived()]).toEqual(["false", "false"]);
    const archives = path.join(cache, "class-data");
    const isMade = (name: string) => existsSync(path.join(archives, name, "classes.jsa"));
    while (!readdirSync(archives).some(isMade)) await sleep(500);
    expect([await isArchived(), await isArchived(["--no-warm"])]).toEqual(["true", "true"]);
  },
);
