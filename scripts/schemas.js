// Writes the JSON schemas that ship with the package. A contract test checks that they are current.
import { writeFileSync } from "node:fs";

import { z } from "zod";

import { runRecordSchema } from "../dist/protocol/record.js";

// As input, objects stay open: later releases may add fields.
const schema = z.toJSONSchema(runRecordSchema, { io: "input", target: "draft-7" });
const file = new URL("../schemas/run-record.schema.json", import.meta.url);
writeFileSync(file, `${JSON.stringify(schema, undefined, 2)}\n`);
