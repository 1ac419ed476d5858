import {
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type AsyncBuffer,
  type FileMetaData,
  type SchemaTree,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";

import { fieldReader } from "./parquet-schema.js";
import { checkDepth, type Source, type Table } from "./table.js";

const MAGIC = "PAR1";
/** Both marks and the footer's length. */
const FRAME_BYTES = 12;

/** Reads the first `limit` rows. Throws the reason if the file is not whole Parquet. */
export async function readParquet(source: Source, limit: number): Promise<Table> {
  await checkFrame(source);
  // hyparquet prefetches and does not await every slice, so a rejected one would end the process.
  let fault: unknown;
  const file: AsyncBuffer = {
    byteLength: source.bytes,
    async slice(start, end = source.bytes) {
      try {
        if (!(start >= 0 && end >= start && end <= source.bytes)) {
          throw new Error("its footer points outside the file");
        }
        return new Uint8Array(await source.read(start, end - start)).buffer;
      } catch (error) {
        fault ??= error;
        return new ArrayBuffer(0);
      }
    },
  };
  const table = await decode(file, limit).catch((error: unknown) => void (fault ??= error));
  if (table === undefined || fault !== undefined) throw fault;
  return table;
}

async function decode(file: AsyncBuffer, limit: number): Promise<Table> {
  const metadata = await parquetMetadataAsync(file, { geoparquet: false });
  const root = parquetSchema(metadata);
  const readers = root.children.map(fieldReader);
  const totalRows = Number(metadata.num_rows);
  const rowEnd = Math.min(limit, totalRows);

  let decoded: unknown[][] = [];
  if (rowEnd > 0) {
    await parquetRead({
      file,
      metadata: physicalOnly(metadata, root),
      compressors,
      utf8: false,
      rowEnd,
      onComplete: (rows: unknown[][]) => (decoded = rows),
    });
  }
  if (decoded.length !== rowEnd) throw new Error("it holds fewer rows than its footer says");
  return {
    columns: readers.map(({ field }) => field),
    rows: decoded.map((row) => readers.map(({ read }, index) => read(row[index]))),
    totalRows,
  };
}

async function checkFrame(source: Source): Promise<void> {
  if (source.bytes < FRAME_BYTES) throw new Error("it is cut short");
  if ((await source.read(0, 4)).toString("latin1") !== MAGIC) {
    throw new Error("it does not start as Parquet does");
  }
  const tail = await source.read(source.bytes - 8, 8);
  if (tail.toString("latin1", 4) !== MAGIC || tail.readUInt32LE() > source.bytes - FRAME_BYTES) {
    throw new Error("it is cut short: its footer is missing");
  }
}

/**
 * Hides every annotation from hyparquet, whose conversions lose data: decimals become doubles,
 * timestamps milliseconds, map keys strings, and INT96 drops the day if the time is negative.
 * Fields get their positions as names, since a name may repeat or be `__proto__`.
 */
function physicalOnly(metadata: FileMetaData, root: SchemaTree): FileMetaData {
  const schema: FileMetaData["schema"] = [];
  const leaves: { path: string[]; type: SchemaTree["element"]["type"] }[] = [];
  const visit = ({ element, children }: SchemaTree, path: string[]): void => {
    checkDepth(path.length);
    const { repetition_type, num_children } = element;
    const wide = element.type === "INT96";
    const type = wide ? "FIXED_LEN_BYTE_ARRAY" : element.type;
    const type_length = wide ? 12 : element.type_length;
    schema.push({ name: path.at(-1) ?? "root", type, type_length, repetition_type, num_children });
    if (children.length === 0) leaves.push({ path, type });
    children.forEach((child, index) => visit(child, [...path, `f${index}`]));
  };
  visit(root, []);

  const row_groups = metadata.row_groups.map((group) => ({
    ...group,
    columns: group.columns.map((column, index) => {
      const leaf = leaves[index];
      if (!leaf?.type || !column.meta_data) throw new Error("its columns do not match its schema");
      const meta_data = { ...column.meta_data, path_in_schema: leaf.path, type: leaf.type };
      return { ...column, meta_data };
    }),
  }));
  return { ...metadata, schema, row_groups };
}
