// Writes the JSON schemas that ship with the package. A contract test checks that they are current.
import { writeFileSync } from "node:fs";

import { z } from "zod";

import { benchResultSchema } from "../dist/protocol/bench.js";
import { clusterSchema } from "../dist/protocol/cluster.js";
import { driversSchema } from "../dist/protocol/drivers.js";
import { flakyReportSchema } from "../dist/protocol/flaky.js";
import { generatedSchema } from "../dist/protocol/generated.js";
import { inventorySchema } from "../dist/protocol/inventory.js";
import { runRecordSchema } from "../dist/protocol/record.js";
import { stepLineSchema } from "../dist/protocol/steps.js";
import { uploadsSchema } from "../dist/protocol/uploads.js";

const SCHEMAS = {
  "run-record": runRecordSchema,
  checkpoints: inventorySchema,
  cluster: clusterSchema,
  data: uploadsSchema,
  drivers: driversSchema,
  bench: benchResultSchema,
  steps: stepLineSchema,
  generate: generatedSchema,
  flaky: flakyReportSchema,
};

for (const [name, source] of Object.entries(SCHEMAS)) {
  // As input, objects stay open: later releases may add fields.
  const schema = z.toJSONSchema(source, { io: "input", target: "draft-7" });
  const file = new URL(`../schemas/${name}.schema.json`, import.meta.url);
  writeFileSync(file, `${JSON.stringify(schema, undefined, 2)}\n`);
}
