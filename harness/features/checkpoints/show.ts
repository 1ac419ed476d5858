import { open } from "node:fs/promises";

import { ExitCode, HarnessError, messageOf } from "../../protocol/errors.js";
import type { EntryFacts, ShowDocument } from "../../protocol/inventory.js";
import type { Entry } from "../../protocol/manifest.js";
import type { Answer } from "../../report/answer.js";
import { ago, alignColumns, visible } from "../../report/columns.js";
import { counted, duration, size } from "../../report/text.js";
import type { Write } from "../../store/catalog.js";
import { findDamagedPart } from "../../store/parts.js";
import type { Store } from "../../store/store.js";
import { factsOf, selectOne, takeInventory, unusable } from "./inventory.js";
import { remarks } from "./list.js";
import { readAvro } from "./rows/avro.js";
import { rowToJson, rowToText } from "./rows/cells.js";
import { readParquet } from "./rows/parquet.js";
import { sparkColumns } from "./rows/spark-schema.js";
import { typeName, type Raw, type Source, type Table } from "./rows/table.js";

type Reader = (source: Source, limit: number) => Promise<Table>;
type Rendered = Answer<Pick<ShowDocument, "columns" | "rows" | "totalRows">>;

const CELL_WIDTH = 60;

/** Shows an entry, having checked all its parts. Looking does not count as a use. */
export async function showCheckpoint(
  store: Store,
  selector: string,
  limit: number,
): Promise<Answer<ShowDocument>> {
  const { write, entry, namesakes } = selectOne(store, await takeInventory(store), selector);
  const problem = await findDamagedPart(store, write, entry);
  if (problem !== undefined) throw unusable(entry.key, problem);

  const facts = factsOf(write);
  const head = { schemaVersion: 1, store: store.location, entry: facts } as const;
  const lines = [...describe(facts, namesakes), ""];
  const reader = readerFor(entry.format);
  if (reader === undefined) {
    const reason = whyNoRows(entry);
    const document = { ...head, columns: null, rows: null, totalRows: entry.rows ?? null, reason };
    return { document, lines: [...lines, visible(reason)] };
  }
  const table = await rendered(`checkpoint "${entry.name}"`, "Spark can still restore it.", () =>
    readParts(store, write, entry, reader, limit),
  );
  return { document: { ...head, ...table.document }, lines: [...lines, ...table.lines] };
}

/** Shows a plain Parquet or Avro file, known by its first bytes. */
export async function showFile(file: string, limit: number): Promise<Answer<ShowDocument>> {
  const handle = await open(file);
  try {
    const { size } = await handle.stat();
    const source: Source = {
      bytes: size,
      async read(start, length) {
        const buffer = Buffer.alloc(Math.max(Math.min(length, size - start), 0));
        const { bytesRead } = await handle.read(buffer, 0, buffer.length, start);
        return buffer.subarray(0, bytesRead);
      },
    };
    const magic = (await source.read(0, 3)).toString("latin1");
    const isAvro = magic === "Obj" || (magic !== "PAR" && /\.avro$/i.test(file));
    const next = "Check that it is a whole Parquet or Avro file.";
    const { document, lines } = await rendered(file, next, () =>
      (isAvro ? readAvro : readParquet)(source, limit),
    );
    return { document: { schemaVersion: 1, file, ...document }, lines };
  } finally {
    await handle.close();
  }
}

function readerFor(format: string): Reader | undefined {
  if (format === "parquet") return readParquet;
  return format === "avro" ? readAvro : undefined;
}

async function readParts(
  store: Store,
  write: Write,
  entry: Entry,
  reader: Reader,
  limit: number,
): Promise<Table> {
  const rows: (readonly Raw[])[] = [];
  for (const { file, bytes, rows: expected } of entry.parts) {
    if (!file || rows.length >= limit) continue;
    const read = async (start: number, length: number): Promise<Buffer> => {
      const got = await store.read(`${write.folder}/${file}`, start, Math.min(length, bytes));
      if (got === undefined) throw unusable(entry.key, `${file} has just been removed`);
      return got;
    };
    const part = await reader({ bytes, read }, limit - rows.length);
    if (part.totalRows !== expected) {
      throw unusable(entry.key, `${file} has ${part.totalRows} rows, not ${expected}`);
    }
    for (const row of part.rows) rows.push(row);
  }
  const totalRows = entry.parts.reduce((sum, part) => sum + part.rows, 0);
  return { columns: sparkColumns(entry.schema), rows, totalRows };
}

/** Whatever a decoder throws, even a bare RangeError, is a fault of the file. */
async function rendered(what: string, next: string, read: () => Promise<Table>): Promise<Rendered> {
  try {
    return render(await read());
  } catch (error) {
    if (error instanceof HarnessError) throw error;
    const message = visible(`Cannot show ${what}: ${messageOf(error)}. ${next}`);
    throw new HarnessError("ROWS_UNREADABLE", message, ExitCode.failed, { cause: error });
  }
}

function render({ columns, rows, totalRows }: Table): Rendered {
  const schema = columns.map((column) => ({ ...column, type: typeName(column.type) }));
  const numeric = /^(\w*int\d*|float\d*|double|decimal\(.*\))$/;
  const right = schema.flatMap(({ type }, index) => (numeric.test(type) ? [index] : []));
  const cells = [columns.map(({ name }) => name), ...rows.map((row) => rowToText(columns, row))];
  const grid = columns.length > 0 && rows.length > 0 ? cells : [];
  const count = counted(totalRows, "row");
  return {
    document: { columns: schema, rows: rows.map((row) => rowToJson(columns, row)), totalRows },
    lines: [
      ...alignColumns(schema.map((c) => [c.name, `${c.type}${c.nullable ? "" : " not null"}`])),
      "",
      ...alignColumns(grid, { right, maxWidth: CELL_WIDTH }),
      rows.length < totalRows ? `(first ${rows.length} of ${count}; see --limit)` : `(${count})`,
    ],
  };
}

function describe(facts: EntryFacts, namesakes: number): string[] {
  const { name = "", site, kind, format, partitions = 0, rows, computeMs = 0 } = facts;
  const content = [
    `${kind} as ${format}`,
    rows !== undefined && counted(rows, "row"),
    counted(partitions, "partition"),
    `${size(facts.bytes)} with its manifest`,
    remarks(facts),
    facts.signed && "signed",
  ];
  return alignColumns([
    ["name", namesakes > 0 ? `${name} (the last used of ${namesakes + 1})` : name],
    ["key", facts.key],
    ...(site === undefined ? [] : [["site", site]]),
    ["holds", content.filter(Boolean).join(", ")],
    [
      "stored",
      `${toSeconds(facts.createdAt)}, after ${duration(computeMs)} of Spark ${facts.sparkVersion}`,
    ],
    ["used", ago(facts.usedAt)],
  ]);
}

function toSeconds(instant = ""): string {
  return instant.replace(/\.\d+/, "");
}

function whyNoRows({ kind, format }: Entry): string {
  if (kind === "python-rdd") {
    return (
      "Its rows are pickled Python objects, and reading those can run code. " +
      "To see rows here, mark a DataFrame."
    );
  }
  return (
    `Its rows are in the ${format} format, which only a JVM with the project's classes can read. ` +
    "To see rows here, run again with --format parquet."
  );
}
