import fs from "node:fs";
import path from "node:path";

import * as z from "zod";

import { portSchema } from "../../../project/cluster/state.js";
import { readJson } from "../../../project/disk/read-file.js";
import { environmentError, messageOf } from "../../../protocol/errors.js";
import { conform } from "../../../protocol/json.js";
import { MAX_BYTES } from "../../../protocol/limits.js";

const CHOICES_FILE = "compose.json";

const choicesSchema = z.object({
  formatVersion: z.literal(1),
  ports: z.record(z.string(), portSchema),
  baseImage: z.string().optional(),
});

/** What must outlast the containers: URIs stay valid, and a rebuilt image keeps its Python. */
export type Choices = Omit<z.infer<typeof choicesSchema>, "formatVersion">;

export function readChoices(folder: string): Choices | undefined {
  const file = path.join(folder, CHOICES_FILE);
  try {
    const content = readJson(file, MAX_BYTES.note);
    return content === undefined ? undefined : conform(choicesSchema, content);
  } catch (error) {
    throw environmentError(
      "CLUSTER_STATE_UNREADABLE",
      `${file} ${messageOf(error)}. If a newer release wrote it, upgrade the harness. Else delete ` +
        "that file; the cluster's data is kept.",
    );
  }
}

export function writeChoices(folder: string, choices: Choices): void {
  const file = path.join(folder, CHOICES_FILE);
  const text = JSON.stringify({ formatVersion: 1, ...choices }, undefined, 2);
  fs.writeFileSync(`${file}.new`, `${text}\n`);
  fs.renameSync(`${file}.new`, file);
}
