import { readdirSync, statSync } from "node:fs";
import { cp, rm } from "node:fs/promises";
import path from "node:path";

import { describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { markedProject, outcomes, PASSING } from "../scenarios/marked-project.js";
import { sparkHome } from "../scenarios/provision.js";
import { makeProject, runJson } from "../support/harness.js";
import { statuses } from "../support/records.js";
import { warmEnv } from "../support/warm/env.js";

const LONG_MS = 1_200_000;
const kinds = (report: RunRecord) => [...new Set(Object.values(outcomes(report)))];
const notices = (stderr: string) => stderr.match(/Running without checkpoints.*/g) ?? [];

test(
  "Spark 4.0 stores and restores in both languages",
  async () => {
    const cwd = await makeProject(markedProject("one"));
    const env = { SPARK_HOME: await sparkHome("4.0.1") };
    for (const outcome of ["miss", "hit"]) {
      const { report } = await runJson(["test"], { cwd, env });
      expect(statuses(report)).toEqual(PASSING);
      expect([report.spark?.version, kinds(report)]).toEqual(["4.0.1", [outcome]]);
    }
  },
  LONG_MS,
);

describe("N29 a Spark that the engine cannot use", () => {
  const warm = warmEnv();

  test(
    "an older line runs marked code without checkpoints, and says so once",
    async () => {
      const cwd = await makeProject(markedProject("one"));
      const env = { SPARK_HOME: await sparkHome("3.4.4") };
      const { exitCode, report, stderr } = await runJson(["test"], { cwd, env });
      expect(statuses(report)).toEqual(PASSING);
      expect([exitCode, kinds(report)]).toEqual([0, ["bypass"]]);
      expect(notices(stderr)).toEqual([expect.stringContaining("this is Spark 3.4.4")]);

      const strict = await runJson(["test", "--checkpoints", "strict"], { cwd, env });
      expect(new Set(Object.values(statuses(strict.report)))).toEqual(new Set(["failed"]));
    },
    LONG_MS,
  );

  test(
    "an older line runs twice in one warm driver",
    async () => {
      const cwd = await makeProject(markedProject("one"));
      const env = { ...warm, SPARK_HOME: await sparkHome("3.4.4") };
      for (const start of ["new", "reused"]) {
        const { report } = await runJson(["test"], { cwd, env });
        expect(statuses(report)).toEqual(PASSING);
        expect(report.drivers).toMatchObject([{ start }, { start }]);
      }
    },
    LONG_MS,
  );

  test(
    "one against which the engine does not compile is tried only once",
    async () => {
      const home = await makeProject();
      await cp(await sparkHome("4.0.1"), home, { recursive: true });
      // Spark runs Scala without py4j, but the engine does not compile without it.
      const jars = path.join(home, "jars");
      for (const name of readdirSync(jars).filter((jar) => /^py4j-/.test(jar))) {
        await rm(path.join(jars, name));
      }
      const cwd = await makeProject(markedProject("one"));
      await rm(path.join(cwd, "test_marked.py"));
      const cache = await makeProject();
      const options = { cwd, env: { SPARK_HOME: home, HARNESS_CACHE_DIR: cache } };

      const first = await runJson(["test"], options);
      expect([first.exitCode, kinds(first.report)]).toEqual([0, ["bypass"]]);
      const [notice = "", ...more] = notices(first.stderr);
      const log = /errors in (.+\.failed)/.exec(notice)?.[1] ?? "";
      expect([more, statSync(log).size > 0]).toEqual([[], true]);

      const second = await runJson(["test"], options);
      expect([second.exitCode, notices(second.stderr)]).toEqual([0, [notice]]);
      expect(first.stderr).toContain("Compiling the checkpoint engine");
      expect(second.stderr).not.toContain("Compiling the checkpoint engine");
    },
    LONG_MS,
  );
});
