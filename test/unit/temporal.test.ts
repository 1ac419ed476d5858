import { describe, expect, test } from "@jest/globals";

import { buildFailure } from "../../harness/project/build/failure.js";
import type { Python } from "../../harness/project/python/interpreter.js";
import { hypothesisFolder, mentionsTemporal } from "../../harness/project/shim/temporal.js";
import { makeProject } from "../support/harness.js";
import { watchedSetup } from "../support/setup.js";

describe("whether a source uses temporal properties", () => {
  test.each([
    ["import sparkdtc.temporal._", true],
    ["import sparkdtc.{SparkSuite, temporal => t}", true],
    ["import sparkdtc._\nimport temporal._", true],
    ["from sparkdtc.temporal import always", true],
    ["from sparkdtc import assert_equal, temporal as t", true],
    ["from sparkdtc import (\n  data,\n  temporal,\n)", true],
    ["import sparkdtc._\nimport java.time.temporal.ChronoUnit", false],
    ["from sparkdtc import data\ntemporal = 1", false],
    ["import temporal.io", false],
  ])("%j: %s", (source, expected) => expect(mentionsTemporal(source)).toBe(expected));
});

describe("Hypothesis", () => {
  const python = { executable: "/env/python", version: "3.11.7", packages: [], hasPytest: true };

  async function supply(more: Partial<Python>) {
    const { setup, warnings } = watchedSetup({ HARNESS_CACHE_DIR: await makeProject() });
    const offline = { ...setup, offline: true };
    const folder = await hypothesisFolder(offline, { ...python, isProjects: false, ...more });
    return { folder, warnings };
  }

  test("is left to an interpreter that has it", async () => {
    expect(await supply({ packages: ["hypothesis"] })).toEqual({ warnings: [] });
  });

  test("is not added to a project's own environment, which is told what to do", async () => {
    expect(await supply({ isProjects: true })).toEqual({
      warnings: [expect.stringMatching(/has no Hypothesis\..*add it to that environment/)],
    });
  });

  test("is done without, with a warning, when it cannot be fetched", async () => {
    expect(await supply({})).toEqual({
      warnings: [expect.stringContaining("could not be fetched")],
    });
  });
});

test.each([
  "object scalacheck is not a member of package org",
  "Symbol 'type org.scalacheck.Gen' is missing from the classpath.",
])("a build that says %j is told what to add", (error) => {
  const request = { tool: "sbt", root: "/p", project: "/p" } as const;
  const { message } = buildFailure(
    request,
    `[error] /p/src/test/scala/A.scala:3:12: ${error}`,
    "log",
  );
  expect(message).toMatch(/Add org\.scalacheck:scalacheck [\d.]+ to the build's test dependencies/);
});
