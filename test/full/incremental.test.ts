import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";

import { jvmTestPrograms } from "../../harness/features/run/programs/jvm.js";
import { filesUnder } from "../../harness/project/disk/files.js";
import { stampOf } from "../../harness/project/disk/stamps.js";
import { resolveSettings } from "../../harness/project/settings/index.js";
import { LIGHT_TOOLS, replaceIn, runIn } from "../support/builds.js";
import { copyFixture } from "../support/fixtures.js";
import { makeProject, REPOSITORY, writeFiles } from "../support/harness.js";
import {
  compilers,
  contentOf,
  EDITS,
  putSources,
  startingSources,
} from "../support/incremental.js";
import { outcomesOf, statuses } from "../support/records.js";
import { watchedSetup } from "../support/setup.js";
import { warmEnv } from "../support/warm/env.js";

const env = warmEnv();

describe.each(["2.13.18", "2.12.18"])("plain folders on Scala %s", (version) => {
  let build: Awaited<ReturnType<typeof compilers>>;
  let project: string;
  beforeAll(async () => {
    build = await compilers(env, version);
    project = await makeProject();
  });

  test.each(Object.entries(EDITS))("equal a clean build after edits of %s", async (_, variants) => {
    const start = startingSources();
    for (const variant of [...variants, ...variants.slice(0, 1)]) {
      // Or a build that is still on the shelf would be taken.
      const sources = { ...start, ...variant, "src/main/scala/Nonce.scala": `// ${Math.random()}` };
      await putSources(project, sources);
      expect(await build.warm(project)).toEqual(await build.clean(sources));
    }
    expect(await build.warm(project)).toHaveProperty("files");
    expect(build.warnings).toEqual([]);
  });

  test("equal a clean build after each of 40 seeded edits, and leave few folders", async () => {
    let seed = Number(process.env.HARNESS_TEST_SEED ?? 7);
    const pick = <T>(items: T[]): T =>
      items[(seed = (seed * 48271) % 2147483647) % items.length] as T;
    let [sources, sound] = [startingSources(), startingSources()];
    let compiled = 0;
    for (let step = 1; step <= 40; step++) {
      const edits = [pick(Object.values(EDITS)), pick(Object.values(EDITS))].map((one) =>
        pick<object>(one),
      );
      sources = Object.assign({ ...sound }, ...edits) as typeof sources;
      await putSources(project, sources);
      const result = await build.warm(project);
      const clean = await (step % 10 === 0 ? build.cleanCold(sources) : build.clean(sources));
      expect({ step, ...result }).toEqual({ step, ...clean });
      if (!("errors" in result)) [sound, compiled] = [sources, compiled + 1];
    }
    expect(compiled).toBeGreaterThan(20);
    expect(build.warnings).toEqual([]);
    expect(readdirSync(path.join(project, ".harness", "build")).length).toBeLessThan(15);
  }, 1_800_000);
});

describe.each([
  {
    tool: "maven",
    source: "jobs/src/main/scala/shop/Totals.scala",
    upstream: "prices/src/main/java/shop/Prices.java",
    resource: "prices/src/test/resources/rate.txt",
    suites: "jobs/src/test/scala",
    buildFile: "pom.xml",
  },
  {
    tool: "sbt",
    source: "modules/spark jobs/src/main/scala/shop/Totals.scala",
    upstream: "prices/src/main/scala/shop/Prices.scala",
    resource: "prices/src/test/resources/rate.txt",
    suites: "modules/spark jobs/src/test/scala",
    buildFile: "build.sbt",
  },
])("a build of $tool", ({ tool, source, upstream, resource, suites, buildFile }) => {
  let project: string;
  let toolsFiles: string[];
  const at = (name: string): string => path.join(project, name);
  const stampsInTargets = (): string[] =>
    filesUnder(project)
      .filter((file) => file.includes("/target/"))
      .map((file) => `${file} ${stampOf(file)}`);

  async function build(warm = true) {
    const { setup, activities, warnings } = watchedSetup({
      ...process.env,
      ...env,
      ...LIGHT_TOOLS,
    });
    const programs = await jvmTestPrograms(
      setup,
      await resolveSettings({ project, warm }, setup.env),
    );
    expect(warnings.join()).not.toContain("warm compiler");
    return {
      tool: activities.find((line) => line.startsWith("Building with")),
      folders: programs.flatMap(({ code }) => code),
      made: programs.map(({ code, classes }) => ({ files: code.map(contentOf), classes })),
    };
  }

  beforeAll(async () => {
    project = await copyFixture(`builds/${tool}`);
    await writeFiles(project, { [resource]: "10\n" });
    await build();
    toolsFiles = stampsInTargets();
  });

  test("is repeated after edits of sources and resources, as the tool would do it", async () => {
    replaceIn(at(source), "lines, 2", "lines, 3");
    await writeFiles(project, {
      [`${suites}/Helper.scala`]: "package shop\ncase class Row(n: Int)",
    });
    expect((await build()).tool).toBeUndefined();
    replaceIn(at(upstream), "110", "120");
    await writeFiles(project, { [resource]: "20\n", [`${resource}.new`]: "new" });
    rmSync(at(`${suites}/Helper.scala`));
    const ours = await build();
    expect(ours.tool).toBeUndefined();
    expect(stampsInTargets()).toEqual(toolsFiles);

    const copies = ours.folders.flatMap((one) => filesUnder(one));
    writeFileSync(copies.find((one) => one.endsWith("/rate.txt")) ?? "", "a test wrote this");
    await writeFiles(project, { "results.csv": "and this" });
    const mended = await build();
    expect(mended).toMatchObject({ tool: undefined, made: ours.made });

    const theirs = await build(false);
    expect(theirs.tool).toBeDefined();
    expect(ours.made).toEqual(theirs.made);
  });

  test("runs for a new suite, and says why", async () => {
    replaceIn(at(upstream), "120", "110");
    await writeFiles(project, { [resource]: "10\n" });
    await build();
    const suite =
      'class NewSuite extends org.scalatest.funsuite.AnyFunSuite { test("is new")(()) }';
    await writeFiles(project, { [`${suites}/NewSuite.scala`]: suite });
    const { tool: said, made } = await build();
    expect(said).toMatch(/because only it can say whether NewSuite is a suite/);
    expect(JSON.stringify(made)).toContain('"name":"NewSuite"');
  });

  test("is not needed to fail a test or a compile after an edit in another module", async () => {
    const run = (): ReturnType<typeof runIn> => runIn(project, ["test-on-cluster"], env);
    await run();
    replaceIn(at(upstream), "110", "130");
    const failing = await run();
    expect(statuses(failing.report)["shop.TotalsSuite::sums with tax"]).toBe("failed");
    expect(failing.didBuild).toBe(false);

    replaceIn(at(source), "Prices.withTax", "Prices.withTux");
    const broken = await run();
    expect(JSON.stringify(broken.report)).toMatch(/Totals.scala:\d+: error: value withTux/);
    expect(broken).toMatchObject({ didBuild: false, exitCode: 1 });
    replaceIn(at(source), "Prices.withTux", "Prices.withTax");
  });

  test("runs when its file changed, and from then on if it does what we cannot", async () => {
    const text = readFileSync(at(buildFile), "utf8");
    const changed =
      tool === "sbt"
        ? `${text}\nprices / Compile / sourceGenerators += Def.task(Seq.empty[File]).taskValue\n`
        : text.replace(
            "<version>3.13.0</version>",
            "$&<configuration><excludes><exclude>**/No.java</exclude></excludes></configuration>",
          );
    await writeFiles(project, { [buildFile]: changed });
    expect((await build()).tool).toContain(`because ${buildFile} changed`);
    replaceIn(at(source), "lines, 3", "lines, 4");
    expect((await build()).tool).toMatch(
      /because .*(definition of sourceGenerators|sets excludes)/,
    );
  });
});

test("a checkpoint of a cold build is restored after a warm compile, until its code changes", async () => {
  const project = await makeProject();
  cpSync(path.join(REPOSITORY, "templates", "scala"), project, { recursive: true });
  const source = path.join(project, "src/main/scala/example/WordCount.scala");
  const run = async (own = {}) => {
    const { report } = await runIn(project, ["test-on-cluster"], own);
    expect(report.warnings.join()).not.toContain("warm compiler");
    return outcomesOf(report, "counts each word whatever its case");
  };
  expect(await run()).toEqual(["miss"]);
  replaceIn(source, "Counts words.", "Counts all words.");
  expect(await run(env)).toEqual(["hit"]);
  replaceIn(source, "[^a-z]+", "[^a-z0]+");
  expect(await run(env)).toEqual(["miss"]);
});
