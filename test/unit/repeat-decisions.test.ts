import { appendFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect, test } from "@jest/globals";

import { needsTool } from "../../harness/project/build/reuse/edits.js";
import type { RecipeUnit } from "../../harness/project/build/reuse/recipe.js";
import { namesToolsFolder } from "../../harness/project/build/reuse/tool-bound.js";
import { isSpoilt, seal } from "../../harness/project/incremental/seal.js";
import { makeProject } from "../support/harness.js";

interface Edit {
  file: string;
  text?: string;
  definition?: string;
  hasGenerators?: boolean;
  jars?: string[];
}

async function reasonFor({
  file,
  text = "",
  definition = "",
  hasGenerators = false,
  jars = [],
}: Edit) {
  const root = await makeProject({ [file]: text });
  const at = (name: string): string => path.join(root, name);
  const unit: RecipeUnit = {
    name: "shop",
    isTests: false,
    output: at("target/classes"),
    roots: [at("src/main/scala")],
    scalaVersion: "2.13.18",
    leavesJava: true,
    resources: [{ from: at("src/main/resources"), to: "" }],
    otherResources: [at("filtered")],
    classPath: ["/jars/spark-core_2.13-4.0.0.jar", ...jars],
    scalacOptions: [],
    javacOptions: [],
    order: "Mixed",
    generated: [],
    carried: [],
  };
  return needsTool({ units: [unit], hasGenerators }, root, at(file), definition);
}

test.each<Edit>([
  { file: "src/main/scala/A.scala", hasGenerators: true },
  { file: "src/main/scala/.A.scala.swp" },
  { file: "src/main/resources/a.properties" },
  { file: "expected.txt" },
  { file: "out/part-00000" },
])("an edit of $file needs no build tool", async (edit) => {
  expect(await reasonFor(edit)).toBeUndefined();
});

test.each<[string, Edit]>([
  ["changed", { file: "pom.xml" }],
  ["changed", { file: "project/versions.txt" }],
  ["changed", { file: "lib/a.jar" }],
  ["changed", { file: "Loose.scala" }],
  ["changed", { file: "src/main/avro/order.json" }],
  ["changed", { file: "src/main/resources/.hidden" }],
  ["is not copied as it is", { file: "filtered/a.txt" }],
  ["may read", { file: "skipped.txt", definition: "<excludesFile>skipped.txt</excludesFile>" }],
  ["may read", { file: "src/main/resources/a.conf", definition: 'parse(base / "a.conf")' }],
  ["may read", { file: "src/main/resources/ci.properties", definition: "<filter>${env}</filter>" }],
  ["may generate code", { file: "src/main/resources/a.avsc", hasGenerators: true }],
  ["may generate code", { file: "schemas/a.json", hasGenerators: true }],
  ["relies on it", { file: "src/main/resources/a.conf", text: "in = target/classes/a.csv" }],
  ["relies on it", { file: "src/main/scala/A.scala", text: 'Paths.get("target", "classes")' }],
  ["is Java", { file: "src/main/scala/A.java" }],
  ["now uses sparkdtc", { file: "src/main/scala/A.scala", text: "import sparkdtc._" }],
  [
    "now uses sparkdtc.temporal",
    {
      file: "src/main/scala/A.scala",
      text: "import sparkdtc.temporal._",
      jars: ["/shim/sparkdtc-equality.jar"],
    },
  ],
])('the build tool runs, saying "%s", after the edit %j', async (words, edit) => {
  expect(await reasonFor(edit)).toContain(words);
});

test.each([
  ['s"target/scala-$version/classes"', true],
  ['new File(build, "test-classes")', true],
  ['sys.props("build") + "/classes/a.csv"', true],
  ['frame.select("label", "classes")', false],
  ["// The target of these classes", false],
])("whether %s names the tool's classes is %s", (text, expected) => {
  expect(namesToolsFolder(text)).toBe(expected);
});

test.each<[string, (file: string) => void]>([
  ["written to", (file) => appendFileSync(file, "1")],
  ["removed", (file) => rmSync(file)],
  ["added", (file) => writeFileSync(`${file}.out`, "")],
])("a build is spoilt once a resource is %s", async (_, spoil) => {
  const folder = await makeProject({ "classes/rate.txt": "10" });
  seal(folder);
  expect(isSpoilt(folder)).toBe(false);
  spoil(path.join(folder, "classes", "rate.txt"));
  expect(isSpoilt(folder)).toBe(true);
});
