import { beforeAll, describe, expect, test } from "@jest/globals";

import type { RunRecord } from "../../harness/protocol/record.js";
import { markedProject, outcomes, PASSING } from "../scenarios/marked-project.js";
import { sparkLine } from "../scenarios/provision.js";
import { makeProject, runJson } from "../support/harness.js";
import { statuses } from "../support/records.js";

describe("Spark 3.5 with Scala 2.12, and a second store that is only read", () => {
  let main: string;
  let first: RunRecord;
  let second: RunRecord;
  beforeAll(async () => {
    const env = await sparkLine("3.5");
    main = await makeProject();
    const run = async (suffix: string, args: string[]) => {
      const cwd = await makeProject(markedProject(suffix));
      return (await runJson(["test", ...args], { cwd, env })).report;
    };
    first = await run("one", ["--store", main]);
    second = await run("two", ["--read-store", main]);
  }, 1_200_000);

  test("runs both languages and stores every mark", () => {
    expect(first.spark?.version).toMatch(/^3\.5\./);
    expect(statuses(first)).toEqual(PASSING);
    expect(new Set(Object.values(outcomes(first)))).toEqual(new Set(["miss"]));
  });

  test("another checkout misses where its code differs, and hits elsewhere", () => {
    expect(statuses(second)).toEqual(PASSING);
    const expected = Object.keys(PASSING).map((id) => [id, id.includes("edited") ? "miss" : "hit"]);
    expect(outcomes(second)).toEqual(Object.fromEntries(expected));
  });

  test("a hit names the store that it came from", () => {
    const hits = second.tests.flatMap((one) => one.checkpoints).filter((c) => c.outcome === "hit");
    expect(new Set(hits.map(({ reason }) => reason))).toEqual(
      new Set([`code and inputs are unchanged (from the read-only store ${main})`]),
    );
  });
});
