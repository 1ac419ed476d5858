import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";

import { jvmArguments } from "../../harness/features/run/selection/jvm-arguments.js";
import { runner } from "../../harness/project/shim/runner.js";
import { requireJava } from "../../harness/project/toolchain/java.js";
import { fetchScala, scalac } from "../../harness/project/toolchain/scalac.js";
import { parseEvent } from "../../harness/protocol/events.js";
import { jarsOf } from "../support/frameworks.js";
import { makeProject, REPOSITORY } from "../support/harness.js";
import { quietSetup } from "../support/setup.js";

interface Release {
  scala: string;
  libraries: string[];
  source: string;
  /** Each has a test that holds and one that breaks. */
  suites: string[];
  classes?: string[];
  args?: string[];
  others?: Record<string, string>;
}

const RELEASES: Record<string, Release> = {
  "ScalaTest 3.0, old MUnit, specs2 and ScalaCheck, and JUnit 6 by its API alone": {
    scala: "2.12.18",
    libraries: [
      "org.scalatest:scalatest_2.12:3.0.8",
      "org.scalameta:munit_2.12:0.7.29",
      "org.specs2:specs2-core_2.12:4.5.1",
      "org.scalacheck:scalacheck_2.12:1.14.0",
      "org.junit.jupiter:junit-jupiter-api:6.0.3",
    ],
    source: "Old.scala",
    suites: ["ScalaTest30", "MUnit07", "Specs45", "Check14", "Jupiter6"].map((s) => `old.${s}`),
    others: { "old.MUnit07::ignored": "skipped" },
  },
  "ScalaTest 3.1": {
    scala: "2.12.18",
    libraries: ["org.scalatest:scalatest_2.12:3.1.2"],
    source: "Styles.scala",
    suites: ["styles.FunSuite"],
  },
  "one style of ScalaTest 3.2": {
    scala: "2.13.18",
    libraries: ["org.scalatest:scalatest-funsuite_2.13:3.2.20"],
    source: "Styles.scala",
    suites: ["styles.FunSuite", "styles.Named"],
    args: ["--include-hidden", "styles.Named"],
  },
  "frameworks that the build names": {
    scala: "2.13.18",
    libraries: ["com.lihaoyi:utest_2.13:0.9.0"],
    source: "Custom.scala",
    suites: ["custom.Pair", "custom.Micro"],
    classes: ["custom.Tiny", "custom.Prepared"],
    others: { "custom.Mute": "error" },
  },
};

/** Runs the runner as a module without Spark does: in a plain JVM, with no engine. */
async function prepare(release: Release): Promise<(plan: object) => Promise<string[][]>> {
  const folder = await makeProject();
  const [output = "", plan = "", events = ""] = ["classes", "plan.json", "events"].map((name) =>
    path.join(folder, name),
  );
  const jvm = {
    java: await requireJava(quietSetup()),
    scala: await fetchScala(quietSetup(), release.scala),
  };
  const libraries = await jarsOf(release.libraries);
  const sources = [path.join(REPOSITORY, "test/fixtures/frameworks/releases", release.source)];
  await mkdir(output);
  const compiled = await scalac(quietSetup(), jvm, { sources, classPath: libraries, output });
  if (!compiled.ok) throw new Error(compiled.output);

  const classes = release.classes ?? [];
  const frameworks = { classes, arguments: [], includeTags: [], excludeTags: ["slow"] };
  const ours = await runner(quietSetup(), jvm, { libraries, suppliesFramework: false, frameworks });
  const jars = [...libraries, ...ours.jars];
  const others = Object.keys(release.others ?? {}).filter((id) => !id.includes("::"));
  const targets = [...release.suites, ...others];
  const scala = jvm.scala.compiler.filter((jar) => /scala-(library|reflect)/.test(jar));
  const classPath = [output, ...jars, ...scala].join(path.delimiter);
  const args = ["-XX:TieredStopAtLevel=1", "-cp", classPath, "sparkdtc.internal.runner.RunSuites"];
  return async (changes) => {
    const whole = { targets, ...jvmArguments(release.args ?? [], jars, frameworks), ...changes };
    await writeFile(plan, JSON.stringify(whole));
    await writeFile(events, "");
    await execa(jvm.java.executable, [...args, plan], { env: { HARNESS_EVENTS: events } });
    const said = (await readFile(events, "utf8")).trim().split("\n").map(parseEvent);
    expect(said.at(-1)).toEqual({ type: "run-end" });
    return said.flatMap((event) => (event.type === "test-end" ? [[event.id, event.status]] : []));
  };
}

describe.each(Object.entries(RELEASES))("%s", (_, release) => {
  let run: Awaited<ReturnType<typeof prepare>>;
  beforeAll(async () => {
    run = await prepare(release);
  });
  const each = (name: string, status: string): string[][] =>
    release.suites.map((suite) => [`${suite}::${name}`, status]);

  test("gives every verdict", async () => {
    const others = Object.entries(release.others ?? {});
    const expected = [...each("holds", "passed"), ...each("breaks", "failed"), ...others];
    expect((await run({})).sort()).toEqual(expected.sort());
  });

  test("leaves out what is done", async () => {
    const done = [...each("holds", "").map(([id]) => id), ...Object.keys(release.others ?? {})];
    expect(await run({ done })).toEqual(each("breaks", "failed"));
  });

  test.each(release.suites)("with failFast, %s ends at its failure", async (suite) => {
    const ended = await run({ targets: [suite], failFast: true });
    expect(ended.at(-1)).toEqual([`${suite}::breaks`, "failed"]);
  });
});
