import { MAX_DEPTH } from "../../../protocol/limits.js";

/**
 * A value as it lies in a file. A struct is the array of its fields and a map is an array of
 * pairs, so the same value can be read under the file's own type or under a manifest's.
 */
export type Raw = null | boolean | number | bigint | Uint8Array | readonly Raw[];

export type TimeUnit = "millis" | "micros" | "nanos";

/** How to read a `Raw`. `name` is what the user sees. */
export type ScalarType = { readonly name: string } & (
  | { readonly kind: "plain" | "float" | "string" | "binary" | "uuid" | "date" }
  | { readonly kind: "months" | "duration" | "calendar" | "variant" }
  | { readonly kind: "unsigned"; readonly bits: number }
  | { readonly kind: "decimal"; readonly scale: number }
  | { readonly kind: "timestamp"; readonly unit: TimeUnit; readonly utc: boolean }
  | { readonly kind: "time"; readonly unit: TimeUnit }
  | { readonly kind: "enum"; readonly symbols: readonly string[] }
);

export type DataType =
  | ScalarType
  | { readonly kind: "array"; readonly element: DataType }
  | { readonly kind: "map"; readonly key: DataType; readonly value: DataType }
  | { readonly kind: "struct"; readonly fields: readonly Field[] }
  /** Its `Raw` is the index of a branch, then the value. */
  | { readonly kind: "union"; readonly branches: readonly DataType[] };

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
}

export interface Table {
  readonly columns: readonly Field[];
  /** The first rows, up to the limit that was asked for. */
  readonly rows: readonly (readonly Raw[])[];
  readonly totalRows: number;
}

/** A file to read from. `read` gives fewer bytes only at the end. */
export interface Source {
  readonly bytes: number;
  read(start: number, length: number): Promise<Buffer>;
}

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`it is nested more than ${MAX_DEPTH} levels deep`);
}

export function plain(name: string): ScalarType {
  return { kind: "plain", name };
}

export function decimal(precision: number, scale: number): ScalarType {
  if (Math.abs(scale) > 1000) throw new Error(`it has a decimal of scale ${scale}`);
  return { kind: "decimal", name: `decimal(${precision},${scale})`, scale };
}

export function timestamp(unit: TimeUnit, utc: boolean): ScalarType {
  return { kind: "timestamp", name: utc ? "timestamp" : "timestamp_ntz", unit, utc };
}

/** The type as Spark SQL spells it. An Avro record may recur; it is spelled out once. */
export function typeName(type: DataType, seen = new Set<DataType>()): string {
  const inner = (child: DataType): string => typeName(child, seen);
  switch (type.kind) {
    case "array":
      return `array<${inner(type.element)}>`;
    case "map":
      return `map<${inner(type.key)},${inner(type.value)}>`;
    case "union":
      return `union<${type.branches.map(inner).join(",")}>`;
    case "struct":
      if (seen.has(type)) return "struct<...>";
      seen.add(type);
      return `struct<${type.fields.map((field) => `${field.name}:${inner(field.type)}`).join(",")}>`;
    default:
      return type.name;
  }
}
