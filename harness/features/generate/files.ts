import { existsSync, readdirSync } from "node:fs";
import { mkdir, readFile, rm, rmdir } from "node:fs/promises";
import path from "node:path";

import { replaceFile } from "../../project/disk/replace-file.js";
import type { Dataflow, Datum, Inputs, Parameter } from "../../protocol/dataflow.js";
import { usageError } from "../../protocol/errors.js";
import type { Target } from "../../protocol/generation.js";
import { shown } from "./describe.js";

/** Contents by full path. */
export type Files = Map<string, string>;

export function dataFolder(project: string, { name }: Target): string {
  return path.join(
    project,
    "testdata",
    name
      .replace(/\.py:/, ":")
      .replace(/[^\p{L}\p{N}_.]+/gu, ".")
      .replace(/^\.+/, ""),
  );
}

/** A file for each parameter: lines of text, CSV if the rows came from that, or else JSON lines. */
export function dataFiles(flow: Dataflow, inputs: Inputs, folder: string, target: Target): Files {
  return new Map(
    flow.parameters.map((parameter) => {
      const source = target.data[parameter.name] ?? target.data[""] ?? "";
      const [extension, lines] = linesOf(parameter, inputs[parameter.name]!, source, target);
      const name = `${stemOf(parameter)}.${extension}`;
      return [path.join(folder, name), lines.map((line) => `${line}\n`).join("")];
    }),
  );
}

function stemOf({ name }: Parameter): string {
  return name.replace(/[^\p{L}\p{N}_]/gu, "_");
}

function linesOf(
  { row }: Parameter,
  rows: Datum[],
  source: string,
  target: Target,
): [string, string[]] {
  const isLine = (one: Datum): one is string => typeof one === "string" && !/[\r\n]/.test(one);
  if (row.type === "text" && rows.every(isLine)) return ["txt", rows];
  const extension = /\.([ct]sv)(\.gz)?$/i.exec(source)?.[1]?.toLowerCase();
  const { nullValue = "", ...otherOptions } = target.readOptions;
  const isPlain = (cell: Datum): boolean =>
    typeof cell === "string" ? /^[^\r\n"\\]+$/.test(cell) : !Array.isArray(cell);
  const isTable = row.type === "record" && (rows as Datum[][]).every((one) => one.every(isPlain));
  if (!extension || !isTable || Object.keys(otherOptions).length > 0) {
    return ["jsonl", rows.map((one) => JSON.stringify(shown(one, row)))];
  }
  const separator = extension === "csv" ? "," : "\t";
  const cell = (value: Datum): string =>
    String(value ?? "").includes(separator) ? `"${String(value)}"` : String(value ?? nullValue);
  const table = [row.fields.map(({ name }) => name), ...(rows as Datum[][])];
  return [extension, table.map((cells) => cells.map(cell).join(separator))];
}

/** The inputs of crashes that an earlier run wrote, and this one does not. */
export function staleCrashes(flow: Dataflow, folder: string, files: Files): string[] {
  const names = flow.parameters.flatMap((one) => [`${stemOf(one)}.txt`, `${stemOf(one)}.jsonl`]);
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => /^crash-\d+$/.test(name))
    .flatMap((crash) => names.map((name) => path.join(folder, crash, name)))
    .filter((file) => existsSync(file) && !files.has(file));
}

/** Writes all or none. A file is changed, or removed as `stale`, only with `force`. */
export async function writeAll(files: Files, force: boolean, stale: string[] = []): Promise<void> {
  const changed: string[] = [];
  for (const [file, text] of files) {
    if (!existsSync(file) || (await readFile(file, "utf8")) !== text) changed.push(file);
  }
  const taken = [...changed, ...stale]
    .filter((file) => existsSync(file))
    .map((file) => path.relative("", file));
  if (taken.length > 0 && !force) {
    throw usageError(
      "FILE_EXISTS",
      `Nothing was written, since this would change ${taken.join(", ")}. Pass --force to replace that, or --out for another folder.`,
    );
  }
  for (const file of changed) {
    await mkdir(path.dirname(file), { recursive: true });
    await replaceFile(file, files.get(file)!);
  }
  for (const file of stale) {
    await rm(file);
    if (readdirSync(path.dirname(file)).length === 0) await rmdir(path.dirname(file));
  }
}
