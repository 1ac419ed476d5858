import { readFileSync } from "node:fs";
import path from "node:path";

import { beforeAll, describe, expect, test } from "@jest/globals";
import { execa } from "execa";
import { z } from "zod";

import { filesUnder } from "../../harness/project/disk/files.js";
import { runRecordSchema } from "../../harness/protocol/record.js";
import { REPOSITORY } from "../support/harness.js";
import { schemaErrors, shippedSchema } from "../support/records.js";

const GENERATED = /^(\..*|__pycache__|target)$/;
const PACKAGE_IMPORT =
  /(?:^(?:import|\}) (?:.* )?from |\bimport\()"((?:@[\w-]+\/)?\w[\w.-]*)["/]/gm;

test("the shipped schema is current; npm run format renews it", () => {
  const current = z.toJSONSchema(runRecordSchema, { io: "input", target: "draft-7" });
  expect(shippedSchema("run-record")).toEqual(JSON.parse(JSON.stringify(current)));
});

test("the shipped schema refuses a record that breaks the contract", () => {
  const errors = schemaErrors({ schemaVersion: 1, tests: [{ id: "a", status: "fine" }] });
  expect(errors).toContain("/tests/0/status must be equal to one of the allowed values");
});

describe("the package", () => {
  let packed: string[];
  const isPacked = (name: string): boolean =>
    packed.some((file) => file === name || file.startsWith(`${name.replace(/\/$/, "")}/`));
  const inRepository = (folder: string): string[] =>
    filesUnder(path.join(REPOSITORY, folder), (inner) => !GENERATED.test(path.basename(inner))).map(
      (file) => path.relative(REPOSITORY, file),
    );

  beforeAll(async () => {
    const pack = ["pack", "--dry-run", "--json", "--ignore-scripts"];
    const { stdout } = await execa("npm", pack, { cwd: REPOSITORY });
    packed = [...stdout.matchAll(/"path": "(.+)"/g)].map(([, file]) => file ?? "");
  });

  test("holds the command, and nothing that tools left behind", () => {
    expect(packed).toEqual(expect.arrayContaining(["bin/harness.js", "dist/cli/bundle.js"]));
    expect(packed.filter((file) => /__pycache__|_cache|tsbuildinfo/.test(file))).toEqual([]);
  });

  test("holds every file and folder that the command names", () => {
    const named = inRepository("harness")
      .map((file) => readFileSync(path.join(REPOSITORY, file), "utf8"))
      .flatMap((source) => [...source.matchAll(/packagePath\(\s*((?:"[^"]+",?\s*)+)/g)])
      .map(([, literals = ""]) => path.join(...literals.split(/["\s,]+/)));
    expect(named).toContain("python-shim/sparkdtc/runner/launch.py");
    expect(named.filter((name) => !isPacked(name))).toEqual([]);
  });

  test("holds the whole of each folder that the command reads from", () => {
    const folders = ["scala-shim/src", "scala-shim/compat", "python-shim/sparkdtc", "sbt-plugin"];
    const files = [...folders, "maven-extension", "cluster", "schemas", "templates"].flatMap(
      inRepository,
    );
    const needed = files.filter((file) => !/^scala-shim\/src\/test\/|\/\.[^/]+$/.test(file));
    expect(needed).toContain("templates/common/harness.config.json");
    expect(needed.filter((file) => !isPacked(file))).toEqual([]);
  });

  test("imports only what an installation brings along", () => {
    const manifest = readFileSync(path.join(REPOSITORY, "package.json"), "utf8");
    const { dependencies } = JSON.parse(manifest) as { dependencies: object };
    const imported = inRepository("harness")
      .map((file) => readFileSync(path.join(REPOSITORY, file), "utf8"))
      .flatMap((source) => [...source.matchAll(PACKAGE_IMPORT)].map(([, name = ""]) => name));
    expect(imported).toContain("execa");
    expect(imported.filter((name) => !(name in dependencies))).toEqual([]);
  });
});
