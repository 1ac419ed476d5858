import path from "node:path";

import * as z from "zod";

import { portSchema, readClusterFile, writeClusterFile } from "../../../project/cluster/state.js";

const CHOICES_FILE = "compose.json";

const choicesSchema = z.object({
  formatVersion: z.literal(1),
  ports: z.record(z.string(), portSchema),
  baseImage: z.string().optional(),
});

/** What must outlast the containers: URIs stay valid, and a rebuilt image keeps its Python. */
export type Choices = Omit<z.infer<typeof choicesSchema>, "formatVersion">;

export function readChoices(folder: string): Choices | undefined {
  const advice = "delete that file; the cluster's data is kept";
  return readClusterFile(path.join(folder, CHOICES_FILE), choicesSchema, advice);
}

export function writeChoices(folder: string, choices: Choices): void {
  writeClusterFile(path.join(folder, CHOICES_FILE), { formatVersion: 1, ...choices });
}
