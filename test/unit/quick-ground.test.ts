import { describe, expect, test } from "@jest/globals";

import { makeProject, writeFiles } from "../support/harness.js";
import { World } from "../support/quick/world.js";

const FILES = { "test_a.py": "def test_a(): pass\n" };

test.each([
  ["spark.metrics.conf", "--conf"],
  ["spark.jars", "spark-defaults.conf"],
])("every test depends on a file that %s names in %s", async (key, place) => {
  const [world, outside] = [await World.of(FILES, { one: {} }), await makeProject({ named: "1" })];
  const setting = `${key}=${outside}/named`;
  await writeFiles(outside, { "conf/spark-defaults.conf": place === "--conf" ? "" : setting });
  const flags = { conf: place === "--conf" ? [setting] : [] };
  const command = { flags, env: { SPARK_CONF_DIR: `${outside}/conf` } };
  await world.run(command);
  await writeFiles(outside, { named: "2" });
  expect(await world.isCalm(command)).toBe(false);
  expect((await world.run(command)).reasons).toEqual({
    one: "a file that a setting names changed",
  });
});

describe("a quick run asks the build again", () => {
  const BUILD = { ...FILES, "pom.xml": "<project/>", ".git/HEAD": "1111" };

  test("after a commit", async () => {
    const world = await World.of(BUILD, { one: {} });
    await world.run();
    expect(await world.isCalm()).toBe(true);
    await world.write({ ".git/HEAD": "2222" });
    expect(await world.isCalm()).toBe(false);
  });

  test("once a snapshot may have been replaced", async () => {
    const world = await World.of(BUILD, { one: {} });
    await world.run({ expiresAt: Date.now() + 3_600_000 });
    expect(await world.isCalm()).toBe(true);
    await world.run({ expiresAt: Date.now() });
    expect(await world.isCalm()).toBe(false);
  });
});

test.each(["junit", "stepsFile"])("the file of the setting %s is no input", async (setting) => {
  const world = await World.of(FILES, { one: { doubt: "why" } });
  const command = { flags: { [setting]: "out.txt" } };
  await world.run(command);
  await world.write({ "out.txt": "1" });
  expect((await world.run(command)).drivers).toEqual([]);
});
