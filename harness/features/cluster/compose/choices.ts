import fs from "node:fs";
import path from "node:path";

import * as z from "zod";

import { environmentError, errnoOf } from "../../../protocol/errors.js";

export const CHOICES_FILE = "compose.json";

const choicesSchema = z.object({
  formatVersion: z.literal(1),
  ports: z.record(z.string(), z.number()),
  baseImage: z.string().optional(),
});

/** What must outlast the containers: URIs stay valid, and a rebuilt image keeps its Python. */
export type Choices = Omit<z.infer<typeof choicesSchema>, "formatVersion">;

export function readChoices(folder: string): Choices | undefined {
  const file = path.join(folder, CHOICES_FILE);
  try {
    return choicesSchema.parse(JSON.parse(fs.readFileSync(file, "utf8")));
  } catch (error) {
    if (errnoOf(error) === "ENOENT") return undefined;
    throw environmentError(
      "CLUSTER_STATE_UNREADABLE",
      `${file} is damaged, or from a newer release. Upgrade the harness, or delete that file; the ` +
        "cluster's data is kept.",
    );
  }
}

export function writeChoices(folder: string, choices: Choices): void {
  const file = path.join(folder, CHOICES_FILE);
  const text = JSON.stringify({ formatVersion: 1, ...choices }, undefined, 2);
  fs.writeFileSync(`${file}.new`, `${text}\n`);
  fs.renameSync(`${file}.new`, file);
}
