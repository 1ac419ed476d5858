import { existsSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { filesUnder } from "../../harness/project/disk/files.js";
import { buildLibrary, editSuffix, runPlain, VERSION } from "../scenarios/library.js";
import { sparkLine } from "../scenarios/provision.js";
import { copyFixture } from "../support/fixtures.js";
import { makeProject, testPython } from "../support/harness.js";

const LONG_MS = 1_800_000;
const COMPUTED = {
  rdd: "computed a-one b-one",
  dataset: "computed a-one b-one",
  block: "computed aa bb",
  clock: "computed a b",
};

describe("the library with no command", () => {
  let library: { repository: string; wheel: string };
  beforeAll(async () => {
    library = await buildLibrary(["3.5.7", "4.0.1", "4.3.0"], "--install");
  }, LONG_MS);

  test(
    "mvn test restores what an edit leaves alone, with the installed jar",
    async () => {
      const cwd = await copyFixture("library");
      const mvn = ["mvn", "--batch-mode", "--quiet", `-Dsparkdtc.version=${VERSION}`, "test"];
      expect((await runPlain(cwd, mvn)).notes).toEqual(COMPUTED);
      editSuffix(path.join(cwd, "src/main/scala/Words.scala"));
      expect((await runPlain(cwd, mvn)).notes).toEqual({
        ...COMPUTED,
        rdd: "computed a-two b-two",
        dataset: "computed a-two b-two",
        block: "restored aa bb",
      });
    },
    LONG_MS,
  );

  describe("sbt test", () => {
    let cwd: string;
    beforeAll(async () => {
      cwd = await copyFixture("library");
    });
    const sbt = (line: string, store: string[], ...tasks: string[]) => {
      const facts = [`-Dlibrary=${library.repository}`, `-Dsparkdtc.version=${VERSION}`];
      return runPlain(cwd, ["sbt", "--batch", ...facts, `-Dline=${line}`, ...store, ...tasks]);
    };

    test(
      "restores, and sees an edit to a project that is packed as a jar",
      async () => {
        expect((await sbt("4.0", ["-Dstore=kept"], "test", "test")).notes).toEqual({
          rdd: "restored a-one b-one",
          dataset: "restored a-one b-one",
          block: "restored aa bb",
          clock: "computed a b",
        });
        editSuffix(path.join(cwd, "src/main/scala/Words.scala"));
        const { notes } = await sbt("4.0", ["-Dstore=kept"], "test");
        expect([notes.rdd, notes.dataset]).toEqual(Array(2).fill("computed a-two b-two"));
      },
      LONG_MS,
    );

    test(
      "N29 the jar of another Spark line fails its probe, and says so once",
      async () => {
        const { notes, output } = await sbt("4.3", ["-Dstore=unused"], "test");
        expect([notes.block, existsSync(path.join(cwd, "unused"))]).toEqual([
          COMPUTED.block,
          false,
        ]);
        expect(output.match(/Running without checkpoints.*/g)).toEqual([
          expect.stringContaining("Use the jar for Spark 4.0"),
        ]);
      },
      LONG_MS,
    );
  });

  test.each(["the default Spark", "another patch release of Spark 3.5"])(
    "pytest loads the wheel's jar into %s",
    async (which) => {
      const python = which.endsWith("3.5") ? (await sparkLine("3.5")).HARNESS_PYTHON : testPython();
      const site = await makeProject();
      await execa(python, ["-m", "pip", "install", "--no-deps", "--target", site, library.wheel]);
      const cwd = path.join(await copyFixture("library"), "python");
      const pytest = async (settings: string) => {
        const spark = { PYSPARK_PYTHON: python, PYSPARK_SUBMIT_ARGS: `${settings} pyspark-shell` };
        const env = { ...spark, PYTHONPATH: site, PYTHONDONTWRITEBYTECODE: "1" };
        return (await runPlain(cwd, [python, "-m", "pytest", "-q"], env)).notes;
      };
      const both = (note: string) => ({ rdd: note, dataset: note });

      // A miss reads its rows back from the store too, so a hit shows as no further write.
      const writes = () => filesUnder(path.join(cwd, "kept")).filter((f) => /manifest/.test(f));

      expect(await pytest("")).toEqual(both("computed a-one b-one"));
      await pytest("--conf spark.dtc.store=kept");
      const stored = writes();
      expect(await pytest("--conf spark.dtc.store=kept")).toEqual(both("restored a-one b-one"));
      expect([stored.length, writes()]).toEqual([2, stored]);
    },
    LONG_MS,
  );
});
