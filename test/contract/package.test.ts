import { expect, test } from "@jest/globals";
import { execa } from "execa";
import { z } from "zod";

import { runRecordSchema } from "../../harness/protocol/record.js";
import { REPOSITORY } from "../support/harness.js";
import { schemaErrors, shippedSchema } from "../support/records.js";

test("the shipped schema is current; npm run format renews it", () => {
  const current = z.toJSONSchema(runRecordSchema, { io: "input", target: "draft-7" });
  expect(shippedSchema).toEqual(JSON.parse(JSON.stringify(current)));
});

test("the shipped schema refuses a record that breaks the contract", () => {
  const errors = schemaErrors({ schemaVersion: 1, tests: [{ id: "a", status: "fine" }] });
  expect(errors).toContain("/tests/0/status must be equal to one of the allowed values");
});

test("the package holds the command, both shims, the templates and the schema", async () => {
  const pack = ["pack", "--dry-run", "--json", "--ignore-scripts"];
  const { stdout } = await execa("npm", pack, { cwd: REPOSITORY });
  const files = [...stdout.matchAll(/"path": "(.+)"/g)].map(([, file]) => file);
  expect(files).toEqual(
    expect.arrayContaining([
      "bin/harness.js",
      "dist/cli/main.js",
      "python-shim/sparkdtc/runner/launch.py",
      "scala-shim/src/main/scala/sparkdtc/package.scala",
      "scala-shim/src/runner/scala/sparkdtc/SparkSuite.scala",
      "schemas/run-record.schema.json",
      "templates/common/harness.config.json",
    ]),
  );
  expect(files.filter((file) => /__pycache__|_cache|tsbuildinfo/.test(file ?? ""))).toEqual([]);
});
