import { mkdirSync, rmSync, statSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { describe, expect, test } from "@jest/globals";

import { buildFailure } from "../../harness/project/build/failure.js";
import { findBuild } from "../../harness/project/build/find.js";
import { mismatches } from "../../harness/project/build/mismatch.js";
import type { BuildRequest, Built } from "../../harness/project/build/module.js";
import { buildUnlessUnchanged } from "../../harness/project/build/reuse/record.js";
import { launcherOptions } from "../../harness/project/build/sbt/command.js";
import { filesUnder } from "../../harness/project/disk/files.js";
import { makeProject, writeFiles } from "../support/harness.js";
import { quietSetup } from "../support/setup.js";

describe("finding the build", () => {
  const sbt = { "build.sbt": 'lazy val core = project\nval b = project.in(file("mods/b-1"))' };
  const pom = (...modules: string[]): string =>
    modules.map((one) => `<module>${one}</module>`).join("");
  test.each<[string, Record<string, string>, string, string | undefined]>([
    ["a pom", { "pom.xml": "" }, ".", "maven ."],
    [
      "nested aggregators",
      { "pom.xml": pom("a"), "a/pom.xml": pom("b/"), "a/b/pom.xml": "" },
      "a/b",
      "maven .",
    ],
    ["a module named by its pom", { "pom.xml": pom("a/pom.xml"), "a/pom.xml": "" }, "a", "maven ."],
    [
      "a module that is commented out",
      { "pom.xml": `<!-- ${pom("a")} -->`, "a/pom.xml": "" },
      "a",
      "maven a",
    ],
    ["both kinds of file", { "pom.xml": "", ...sbt }, ".", "sbt ."],
    ["an sbt module named by its val", { ...sbt, "core/x": "" }, "core", "sbt ."],
    ["an sbt module with its own file", { ...sbt, "mods/b-1/build.sbt": "" }, "mods/b-1", "sbt ."],
    [
      "a whole build inside another",
      { ...sbt, "core/project/build.properties": "sbt.version=1" },
      "core",
      "sbt core",
    ],
    ["a plain folder inside an sbt build", { ...sbt, "demo/x": "" }, "demo", undefined],
    ["a build beyond the repository", { ...sbt, "core/.git/HEAD": "" }, "core", undefined],
  ])("with %s", async (_, files, inside, expected) => {
    const top = await makeProject(files);
    const found = findBuild({ project: path.join(top, inside), build: "auto", classPath: [] });
    expect(found && `${found.tool} ${path.relative(top, found.root) || "."}`).toBe(expected);
  });

  test("obeys --build", async () => {
    const settings = { project: await makeProject({ "pom.xml": "" }), classPath: [] };
    expect(findBuild({ ...settings, build: "none" })).toBeUndefined();
    expect(() => findBuild({ ...settings, build: "sbt" })).toThrow(/has no build.sbt/);
  });
});

describe("skipping the build tool", () => {
  type Change = (
    at: (name: string) => string,
    request: BuildRequest,
    env: NodeJS.ProcessEnv,
  ) => unknown;
  const put =
    (name: string, text = "new"): Change =>
    (at) => {
      mkdirSync(path.dirname(at(name)), { recursive: true });
      writeFileSync(at(name), text);
    };

  /** Builds, changes something, builds again, and gives the number of builds that really ran. */
  async function buildsAround(
    change: Change,
    during?: Change,
    jar = "../lib-1.jar",
  ): Promise<number> {
    const top = await makeProject({ "parent.xml": "", "app/pom.xml": "${env.REGION}" });
    const root = path.join(top, "app");
    const at = (name: string): string => path.join(root, name);
    await writeFiles(root, { "src/main/A.java": "old", "target/classes/A.class": "", [jar]: "" });
    const env: NodeJS.ProcessEnv = { HOME: top };
    const setup = quietSetup(env);
    const request: BuildRequest = {
      ...{ tool: "maven", root, project: root, goal: "tests", integration: false },
      ...{ modules: [], args: [], ignored: [at("junit.xml")], library: async () => [] },
    };
    const module = {
      name: "",
      base: root,
      folder: root,
      sparksOwn: [],
      classes: [],
      javaOptions: [],
      env: {},
    };
    const built: Built = {
      modules: [{ ...module, classPath: [at("target/classes"), at(jar)] }],
      ...{ sources: [], warnings: [], inputs: [at("../parent.xml"), at("src/main")] },
      outputs: [at("target")],
    };
    let count = 0;
    const build = () =>
      buildUnlessUnchanged(setup, { executable: "java", version: "17" }, request, async () => {
        if (++count === 1) during?.(at, request, env);
        return built;
      });
    // A file written in the millisecond in which a build starts counts as edited during it.
    await sleep(5);
    await build();
    change(at, request, env);
    const { expiresAt = NaN, ...again } = await build();
    expect([again, expiresAt <= Date.now()]).toEqual([built, jar.includes("SNAPSHOT")]);
    return count;
  }

  test.each<[string, Change]>([
    ["nothing changed", () => undefined],
    ["a source was saved unchanged", put("src/main/A.java", "old")],
    ["a test left a warehouse", put("spark-warehouse/t/part-0")],
    ["the run wrote its report", put("junit.xml")],
    ["a variable that the build does not name changed", (_, __, env) => (env.WINDOWID = "7")],
  ])("happens when %s", async (_, change) => {
    expect(await buildsAround(change)).toBe(1);
  });

  test.each<[string, Change]>([
    ["a source was added to a package named target", put("src/main/target/B.java")],
    ["a source was deleted", (at) => rmSync(at("src/main/A.java"))],
    ["a folder got a second name", (at) => symlinkSync("main", at("src/other"))],
    ["a generator's input appeared", put("schemas/a.avsc")],
    ["a parent pom changed", put("../parent.xml")],
    ["Maven's options changed", put(".mvn/maven.config")],
    ["the user's settings changed", put("../.m2/settings.xml")],
    ["a class was overwritten", put("target/classes/A.class")],
    ["the classes were cleaned", (at) => rmSync(at("target"), { recursive: true })],
    ["a jar was replaced", put("../lib-1.jar")],
    ["an argument was added", (_, request) => request.args.push("-Pother")],
    ["a variable that the build names changed", (_, __, env) => (env.REGION = "south")],
    [
      "the record was cut short",
      (at) => filesUnder(at(".harness/builds")).forEach((one) => writeFileSync(one, "{")),
    ],
    [
      "an edit kept the file's size and time",
      (at) => {
        const { mtime } = statSync(at("src/main/A.java"));
        writeFileSync(at("src/main/A.java"), "new");
        utimesSync(at("src/main/A.java"), mtime, mtime);
      },
    ],
  ])("does not happen when %s", async (_, change) => {
    expect(await buildsAround(change)).toBe(2);
  });

  test("does not happen after an edit during the build, or with a snapshot", async () => {
    expect(await buildsAround(() => undefined, put("src/main/A.java"))).toBe(2);
    expect(await buildsAround(() => undefined, undefined, "../lib-1-SNAPSHOT.jar")).toBe(2);
  });

  test("does not happen after an edit that was undone during the build", async () => {
    const undone: Change = (at) => {
      // A file system's clock lags a little.
      const until = Date.now() + 20;
      while (Date.now() < until) writeFileSync(at("src/main/A.java"), "new");
      writeFileSync(at("src/main/A.java"), "old");
    };
    expect(await buildsAround(() => undefined, undone)).toBe(2);
  });
});

describe("N16 jars that do not fit", () => {
  const usual = ["scala-library-2.13.16.jar", "spark-core_2.13-4.0.1.jar"];
  test.each([
    ["scalatest_2.12-3.2.19.jar", true, /scalatest_2.12-3.2.19.jar.*Scala 2.12.*Scala 2.13.16/],
    ["spark-sql_2.13-3.5.3.jar", true, /spark-sql_2.13-3.5.3.jar.*Spark 3.5.3.*Spark 4.0.1/],
    ["spark-sql_2.13-4.0.0.jar", false, /Spark 4.0.0.*Spark 4.0.1/],
    ["iceberg-spark-3.3_2.12-0.14.0.jar", false, /Use iceberg-spark-3.3_2.13/],
    [
      "scalatest_2.13-3.0.8.jar scalatest-core_2.13-3.2.19.jar",
      false,
      /ScalaTest 3.2.19.*ScalaTest 3.0.8/,
    ],
  ])("%s is found, and stops the run: %s", (jars, isFatal, message) => {
    const found = mismatches([...usual, ...jars.split(" ")]);
    expect(found).toEqual([{ isFatal, message: expect.stringMatching(message) }]);
  });

  test("libraries with versions of their own, and those of Scala 3, fit", () => {
    const jars = [
      "spark-testing-base_2.13-3.5.1_1.5.3.jar",
      "spark-xml_2.13-0.18.0.jar",
      "munit_3-1.0.0.jar",
    ];
    expect(mismatches([...usual, ...jars])).toEqual([]);
  });

  test("sbt's own copy of the Scala library counts, though its name has no version", () => {
    const found = mismatches(["/boot/scala-2.12.20/lib/scala-library.jar", "munit_2.13-1.0.0.jar"]);
    expect(found[0]?.message).toContain("Scala 2.12.20");
  });

  test("a jar in lib/ is held against the installed Spark", () => {
    expect(mismatches(["lib/spark-core_2.13-3.5.3.jar"], usual)).toEqual([
      { isFatal: true, message: expect.stringMatching(/Spark 3.5.3.*Spark 4.0.1/) },
    ]);
  });
});

test.each([
  ["[ERROR] [Error] /p/src/A.scala:3: not found: value x", "COMPILE_ERROR", "src/A.scala:3"],
  ["[error] -- [E006] Not Found Error: /p/src/A.scala:3:4 ---", "COMPILE_ERROR", "src/A.scala:3:4"],
  ["[error] /p/project/Deps.scala:3:4: not found: value x", "BUILD_FAILED", "project/Deps.scala:3"],
  [
    "/p/build.sbt:2: error: not found: value x\n[warn] Project loading failed",
    "BUILD_FAILED",
    "build.sbt:2",
  ],
  [
    "[error] sbt.librarymanagement.ResolveException: Error downloading a:b:1\n[error] \tat x.Y",
    "DEPENDENCY_NOT_RESOLVED",
    "a:b:1\nThe",
  ],
  ["Error occurred during initialization of VM", "BUILD_FAILED", "initialization of VM"],
])("a build that says %j fails with %s", (output, code, shown) => {
  const error = buildFailure({ tool: "sbt", root: "/p", project: "/p" }, output, "log");
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(shown)]);
});

test("N28 sbt's launcher gets the options that sbt's script would give it", async () => {
  const root = await makeProject({
    ".jvmopts": "# heap\n-Xmx2g\r\n",
    ".sbtopts": "-J-Xss8m\n-mem 3000\n--no-colors\n-Da=b",
  });
  const options = launcherOptions(root, { JAVA_OPTS: "-ea" }, ["-Dc=d"]);
  expect(options.slice(2)).toEqual(["-ea", "-Xmx2g", "-Xss8m", "-Xmx3000m", "-Da=b", "-Dc=d"]);
});
