import type { SchemaElement, SchemaTree } from "hyparquet";
import { parseFloat16 } from "hyparquet/src/convert.js";

import {
  checkDepth,
  decimal,
  plain,
  timestamp,
  type DataType,
  type Field,
  type Raw,
  type ScalarType,
  type TimeUnit,
} from "./table.js";

/** Turns what hyparquet gives for an unannotated schema into a `Raw` of `type`. */
interface Reader {
  readonly type: DataType;
  readonly read: (value: unknown) => Raw;
}

const JULIAN_DAY_OF_1970 = 2_440_588n;
const MICROS_PER_DAY = 86_400_000_000n;
const PHYSICAL_NAMES = {
  BOOLEAN: "boolean",
  INT32: "int",
  INT64: "bigint",
  DOUBLE: "double",
} as const;

export function fieldReader(node: SchemaTree): { field: Field; read: Reader["read"] } {
  const { name, repetition_type } = node.element;
  const { type, read } = repetition_type === "REPEATED" ? listOf(reader(node)) : reader(node);
  return {
    field: { name, type, nullable: repetition_type === "OPTIONAL" },
    read: (value) => (value === null || value === undefined ? null : read(value)),
  };
}

function reader(node: SchemaTree): Reader {
  checkDepth(node.path.length);
  const { element, children } = node;
  if (children.length === 0) return scalarReader(element);
  const annotation = element.logical_type?.type ?? element.converted_type;
  const [repeated] = children;
  if (children.length === 1 && repeated?.element.repetition_type === "REPEATED") {
    const unwrap = ({ type, read }: Reader): Reader => ({ type, read: (v) => read(child(v, 0)) });
    if (annotation === "LIST") return unwrap(listOf(elementReader(element.name, repeated)));
    const [key, value] = repeated.children.map((part) => fieldReader(part).field.type);
    if (annotation?.startsWith("MAP") && key && value) {
      return unwrap({ type: { kind: "map", key, value }, read: listOf(struct(repeated)).read });
    }
  }
  return struct(node);
}

/** The format's rule for older lists, in which the repeated node is itself the element. */
function elementReader(listName: string, repeated: SchemaTree): Reader {
  const [only] = repeated.children;
  const legacyName = ["array", `${listName}_tuple`].includes(repeated.element.name);
  if (only === undefined || repeated.children.length > 1 || legacyName) return reader(repeated);
  const { field, read } = fieldReader(only);
  return { type: field.type, read: (value) => read(child(value, 0)) };
}

function listOf({ type, read }: Reader): Reader {
  return { type: { kind: "array", element: type }, read: (list) => (list as unknown[]).map(read) };
}

function struct(node: SchemaTree): Reader {
  const readers = node.children.map(fieldReader);
  return {
    type: { kind: "struct", fields: readers.map(({ field }) => field) },
    read: (value) => readers.map(({ read }, index) => read(child(value, index))),
  };
}

function child(group: unknown, index: number): unknown {
  return (group as Record<string, unknown>)[`f${index}`];
}

function scalarReader(element: SchemaElement): Reader {
  if (element.type === "INT96") {
    return { type: timestamp("nanos", true), read: (value) => int96Nanos(value as Uint8Array) };
  }
  if (element.logical_type?.type === "FLOAT16") {
    return { type: plain("float16"), read: (value) => parseFloat16(value as Uint8Array) ?? null };
  }
  return { type: scalarType(element), read: (value) => value as Raw };
}

function scalarType(element: SchemaElement): ScalarType {
  const { type, logical_type: logical, converted_type: converted = "" } = element;
  const unitOf = (name: string): TimeUnit => name.replace(/.*_/, "").toLowerCase() as TimeUnit;
  const annotation = logical?.type ?? converted;

  if (logical?.type === "DECIMAL") return decimal(logical.precision, logical.scale);
  if (converted === "DECIMAL") return decimal(element.precision ?? 0, element.scale ?? 0);
  if (logical?.type === "TIMESTAMP")
    return timestamp(unitOf(logical.unit), logical.isAdjustedToUTC);
  if (converted.startsWith("TIMESTAMP_")) return timestamp(unitOf(converted), true);
  if (logical?.type === "TIME") return { kind: "time", name: "time", unit: unitOf(logical.unit) };
  if (converted.startsWith("TIME_")) return { kind: "time", name: "time", unit: unitOf(converted) };
  if (annotation === "DATE") return { kind: "date", name: "date" };
  if (annotation === "UUID") return { kind: "uuid", name: "uuid" };
  if (["STRING", "UTF8", "ENUM", "JSON"].includes(annotation)) {
    return { kind: "string", name: "string" };
  }
  const integer = logical?.type === "INTEGER" ? logical : undefined;
  const bits = integer?.bitWidth ?? Number(/INT_(\d+)/.exec(converted)?.[1]);
  if (integer?.isSigned === false || converted.startsWith("UINT_")) {
    return { kind: "unsigned", name: `uint${bits}`, bits };
  }
  if (bits < 32) return plain(bits === 8 ? "tinyint" : "smallint");
  if (type === "FLOAT") return { kind: "float", name: "float" };
  if (type !== undefined && type in PHYSICAL_NAMES) {
    return plain(PHYSICAL_NAMES[type as keyof typeof PHYSICAL_NAMES]);
  }
  return { kind: "binary", name: "binary" };
}

/**
 * Spark adds the Julian offset to 64-bit microseconds, which overflows for far years. Wrapping
 * the same way, as its own reader does, gives back the value that it was given.
 */
function int96Nanos(bytes: Uint8Array): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const nanosOfDay = view.getBigInt64(0, true);
  const days = BigInt(view.getInt32(8, true)) - JULIAN_DAY_OF_1970;
  const micros = BigInt.asIntN(64, days * MICROS_PER_DAY + nanosOfDay / 1000n);
  return micros * 1000n + (nanosOfDay % 1000n);
}
